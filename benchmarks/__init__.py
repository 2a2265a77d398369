"""Measures Turnback against its targets. `make bench` runs every suite."""
