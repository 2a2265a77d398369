"""The one place where messages become solver types, and solver types become messages."""
