"""A solve in progress: its budget, its two lanes and its compiled kernels."""
