"""The probabilities of duplication-loss histories under birth and death of genes (Doyon et al. 2012)."""
