"""Builders and independent references, for the tests and the benchmarks."""
