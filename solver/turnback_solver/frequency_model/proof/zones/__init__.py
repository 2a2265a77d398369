"""The zone bound, which covers all layouts without listing any. docs/zone-bound.md argues it."""
