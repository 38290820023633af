"""Histories of a gene tree within a species tree. Every model gives the one kind of `record`."""
