"""Multipliers that cannot be negative, and the steps that raise their bound."""

import numpy as np

from turnback_solver.compiled.arrays import Floats

# The shares of the two running means that each step keeps.
_MOMENTUM, _MEMORY = 0.8, 0.98


class Multipliers:
    """Each follows its own subgradient, over that one's usual size, as in the method Adam."""

    def __init__(self, values: Floats, scale: Floats, negligible: float) -> None:
        """A step of length 1 moves each by about its `scale`, unless its excess is `negligible`."""
        self.values, self._scale, self._negligible = values, scale, negligible
        self._mean, self._mean_square = np.zeros((2, *values.shape))
        self._steps = 0

    def step(self, excess: Floats, length: float) -> None:
        """`excess` is how far the subproblems' answers break each one's constraint."""
        self._steps += 1
        self._mean += (1 - _MOMENTUM) * (excess - self._mean)
        self._mean_square += (1 - _MEMORY) * (excess**2 - self._mean_square)
        usual = np.sqrt(self._mean_square / (1 - _MEMORY**self._steps)) + self._negligible
        self.values = np.maximum(0, self.values + length * self._scale * self._mean / usual)
