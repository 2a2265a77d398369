"""The model of plans, in which passengers know the timetable."""
