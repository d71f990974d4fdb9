"""The solvers for a line with positions, where several operators work on one unit at once.

`line` has the line as arrays, and `drafts` its layouts. `greedy` and `bounds` need no compiling.
`solver` combines the rest: the `explorer` starts from a `packing` or a known layout and improves it
by a `cooling`, and the `tree` searches a small line in full. `cbc` and `milp` are the CBC model.
"""
