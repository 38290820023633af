"""Event models and most parsimonious reconciliations."""
