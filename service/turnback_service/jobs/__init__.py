"""Runs solves and evaluations outside the server's process, and keeps track of them."""
