"""The cheapest histories of a gene tree, under three event models."""
