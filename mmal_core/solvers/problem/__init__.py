"""A line as solvers see it: arrays, bundles, windows and quick bounds."""
