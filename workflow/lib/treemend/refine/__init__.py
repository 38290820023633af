"""Steps that resolve polytomies."""
