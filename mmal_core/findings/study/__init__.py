"""What a study shows: its tables, and whether the paper's claims held."""
