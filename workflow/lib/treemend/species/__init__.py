"""The species tree that explains the gene trees best."""
