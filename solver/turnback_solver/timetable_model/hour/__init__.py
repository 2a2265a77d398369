"""Chooses routes, stops and frequencies together with a repeating timetable."""
