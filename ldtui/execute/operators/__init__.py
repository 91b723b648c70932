"""The running form of each operator of a plan."""
