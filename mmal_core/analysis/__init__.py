"""Questions that take more than one solve, or none: comparisons, sweeps, what-ifs."""
