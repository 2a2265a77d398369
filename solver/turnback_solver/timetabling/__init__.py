"""Finds a conflict-free timetable for a scheme, or why it has none."""
