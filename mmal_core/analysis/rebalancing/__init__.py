"""Change today's line, with the solver or by hand."""
