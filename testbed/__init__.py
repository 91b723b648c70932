"""Servers, terminals and judges that the tests and the benchmarks share."""
