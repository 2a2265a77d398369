"""The model as linear constraints, and the OR-Tools solvers that take them."""
