"""Demand from a long table, a matrix or an OMX file."""
