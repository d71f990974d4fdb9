"""Stage 1: bytes become sheets of cells."""
