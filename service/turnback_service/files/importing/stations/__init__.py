"""A line from a table of stations."""
