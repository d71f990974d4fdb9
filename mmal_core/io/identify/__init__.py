"""Stage 3: tell what each column holds, by its heading and its content."""
