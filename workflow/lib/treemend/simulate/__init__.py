"""Simulators of species trees, gene families and sequences."""
