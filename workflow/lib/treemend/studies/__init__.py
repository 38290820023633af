"""The five papers' studies: their runs, tables and figures."""
