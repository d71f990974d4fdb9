"""A line as solvers see it: arrays, bundles, drafts and quick bounds."""
