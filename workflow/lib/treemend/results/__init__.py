"""Result tables and file formats."""
