"""Runs studies: several solves of one problem, within one time limit."""
