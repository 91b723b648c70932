"""From the algebra to an immutable plan. Nothing here sends a request or matches a row."""
