"""A whole day: bands of repeating cycles, joined into one timetable and priced on it."""
