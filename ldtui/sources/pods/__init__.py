"""The links that lead to a node in a Solid pod, which its own document does not list."""
