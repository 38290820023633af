"""File formats and name mapping."""
