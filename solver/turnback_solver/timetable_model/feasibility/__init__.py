"""Finds a first timetable for a scheme, or proves that it has none and says why."""
