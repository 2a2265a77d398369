"""A line, and the scheme that runs on it today, from a GTFS feed."""
