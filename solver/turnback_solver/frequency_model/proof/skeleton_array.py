"""A *skeleton* is a scheme without its stops, held as [field, route].

Each route has a range of frequencies. Pinned routes come first. The others are sorted by first
station, last station and train type, and equal ones by falling frequency, so that no scheme is
tried in several orders. Unused routes come last, and are all zeros.
"""

import numpy as np
from numpy.typing import NDArray

FIRST, LAST, TRAIN, LOW, HIGH = range(5)
# [skeleton, field, route]
Skeletons = NDArray[np.int16]
