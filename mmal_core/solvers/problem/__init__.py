"""A line as solvers see it: arrays, units, windows and quick bounds."""
