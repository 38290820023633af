"""The steps that a config can name, and their chains."""
