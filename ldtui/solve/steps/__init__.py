"""The operators that rows pass through."""
