"""Configs, batches and per-family outcomes."""
