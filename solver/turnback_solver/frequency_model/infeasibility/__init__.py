"""Proves that no scheme keeps the rules, and explains why."""
