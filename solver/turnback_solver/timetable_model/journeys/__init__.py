"""Passengers on a repeating timetable: their cheapest journeys, and the loads that follow."""
