"""Orders of the open list, other than the plain one in `astar.py`."""
