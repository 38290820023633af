"""From a config to batches: all that is decided before any job starts."""
