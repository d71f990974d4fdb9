"""The line, its layouts, and the one evaluator of cost and rules."""
