"""Substitution models, sequence likelihood and tree tests."""
