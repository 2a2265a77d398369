"""The largest input accepted. Each is well above real use, and keeps time and memory bounded."""

MAX_STATIONS = 250
# A circuit stops twice at its first station.
MAX_STOPS = MAX_STATIONS + 1
MAX_FLOWS = 250_000
MAX_TRAIN_TYPES = 16
MAX_ROUTES = 8
# A scheme over `rules.max_routes` breaks a rule but is still priced, so this one is higher.
MAX_SCHEME_ROUTES = 32
MAX_THROUGH_ROUTES = 16
MAX_FREQUENCY = 240
MAX_NUMBER = 1e9
MAX_TEXT_LENGTH = 200
MAX_ASSUMPTIONS = 100
MAX_ASSUMPTION_LENGTH = 1000
MAX_THREADS = 256
MAX_STUDY_ENTRIES = 16
MIN_TIME_LIMIT_SECONDS = 0.001
MAX_TIME_LIMIT_SECONDS = 7 * 24 * 3600
MAX_TRAINS_PER_CYCLE = 60
MAX_CURRENCY_LENGTH = 16
MAX_DEMAND_PERIODS = 288
MAX_BANDS = 24
MAX_SCHEDULED_TRIPS = 5000
# After midnight. A day's last trains run beyond its last period.
MAX_PERIOD_SECONDS, MAX_SCHEDULE_SECONDS = 48 * 3600, 72 * 3600
# Times that differ by less are the same. So no rounding error costs a second, or a train.
SECONDS_TOLERANCE = 1e-6
# Between the first and the last of one hour's trips, some of which may have been moved.
LONGEST_HOUR_SECONDS = 4500
MAX_WHAT_IFS = 16
