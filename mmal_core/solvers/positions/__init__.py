"""The solvers for a line with positions, where several operators work on one unit at once.

Start reading at `solver`, which runs the explorer and the tree in turn.

- `line` has the line as arrays, and `drafts` its layouts.
- `opening` hands in the `bounds` and the `greedy` layout, which need no compiling.
- The `explorer` chooses a size of line and a start, which is a known layout or a new `packing`,
  and has a `cooling` improve it. Their compiled parts are `fill`, and `walk` with its `moves` and
  `faults`.
- The `tree` searches a small line in full. Its compiled parts are `branching` and `ordering`.
- The walk and the tree keep their layout in a `state`, and share its `timing`.
- `cbc` and `milp` are the CBC model.
"""
