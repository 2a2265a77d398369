"""Random choices inside kernels. numba keeps one generator for each thread."""

import numpy as np

from turnback_solver.compiled.jit import kernel, subroutine


@kernel
def seed_thread(seed: int) -> None:
    np.random.seed(seed)


@subroutine
def uniform() -> float:
    return np.random.random()


@subroutine
def below(count: int) -> int:
    return int(uniform() * count)
