"""A module for each rule. `table` puts them in order."""
