"""Ages for the species tree's nodes, from the lengths, events and transfers of the gene families."""
