"""Stage 2: find the tables in the sheets, and what each is for."""
