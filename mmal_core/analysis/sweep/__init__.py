"""Solve a line at each value of one input."""
