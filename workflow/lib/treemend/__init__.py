"""Correct gene trees against a species tree and reconcile them."""

__version__ = "0.1.0"
