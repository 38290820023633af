"""Steps that rearrange a binary gene tree."""
