"""A*, its orders, and searches from one end or two."""
