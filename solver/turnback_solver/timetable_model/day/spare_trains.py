"""How many trains of a limited fleet the bands' cycles must leave spare.

A day can need more trains than any of its bands, since one band leaves trains at turning places
that the next does not use. How many more is known only once the bands are joined.
"""


class SpareTrains:
    """A bisection between a number that was too few, and one that was enough."""

    def __init__(self) -> None:
        self.count = 0
        self._too_few = -1
        self._enough: int | None = None
        self._unserved: set[int] = set()

    def were_too_few(self, lacking: int) -> None:
        self._too_few = self.count
        if self._enough is None or self._enough <= self.count:
            self._enough = min((n for n in self._unserved if n > self.count), default=None)
        if self._enough is None:
            # Tighter cycles also leave fewer trains idle, and the joining saves a few.
            self.count += (lacking + 1) // 2
        else:
            self._bisect(self._enough)

    def were_enough(self, *, is_served: bool) -> None:
        """Unserved, if so many are spare that no cycle was found for some time of day."""
        if not is_served:
            self._unserved.add(self.count)
        self._enough = self.count
        self._bisect(self.count)

    def _bisect(self, enough: int) -> None:
        self.count = (self._too_few + enough + 1) // 2
        if self.count in self._unserved:
            self.count = max(0, self._too_few)
