"""The operators that also take rows in batches, as they do on local data."""
