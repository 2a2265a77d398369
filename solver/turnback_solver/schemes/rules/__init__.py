"""What each rule means: `definitions.py` has one entry for each, and `check.py` runs them."""
