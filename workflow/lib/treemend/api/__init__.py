"""The Python interface, for notebooks. `treemend` exports all that is public."""
