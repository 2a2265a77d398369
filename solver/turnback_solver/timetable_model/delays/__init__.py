"""Late trains: how overruns spread through a timetable, and what that costs."""
