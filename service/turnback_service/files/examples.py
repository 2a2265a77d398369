"""Where the example files are."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[1]


def examples_folder() -> Path:
    in_wheel, in_checkout = _PACKAGE / "examples", _PACKAGE.parents[1] / "examples"
    return in_wheel if in_wheel.is_dir() else in_checkout
