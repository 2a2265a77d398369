"""The layout of a working timetable, which reports write and `evaluate` reads back."""

# Outbound and inbound.
SHEETS = "working-timetable-outbound", "working-timetable-inbound"
TRIP, ROUTE, BLOCK, KIND, TRAIN, SHIFT = (
    "Trip",
    "Route",
    "Block",
    "Kind",
    "Train type",
    "Shift, min",
)
# A circuit's arrival has a column of its own.
CIRCUIT_ENDS, NEXT_TRIP = "Circuit ends", "Next trip"
EMPTY, OTHER_LINE = "empty", "other line"
