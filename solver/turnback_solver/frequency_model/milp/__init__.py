"""The paper's integrated MILP: solved skeleton by skeleton, or written out whole."""
