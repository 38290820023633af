"""The formats of trees, sequences, maps and tables: a file's text in, and its content out."""
