"""One figure per module, each a pure function of results."""
