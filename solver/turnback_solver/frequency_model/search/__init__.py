"""The search for a cheap scheme. It proves nothing, but is fast."""
