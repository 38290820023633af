"""The treemend command."""
