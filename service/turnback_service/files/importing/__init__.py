"""Makes a problem from a planner's own files: spreadsheets, matrices and GTFS feeds."""
