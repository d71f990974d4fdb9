"""Advice on real output: buffer places, the takt on paper, equal layouts, and staffing."""
