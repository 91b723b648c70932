"""Measures the targets for speed, thrift and memory. `make bench` runs it."""
