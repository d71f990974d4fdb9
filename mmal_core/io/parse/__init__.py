"""Stage 4: cells become numbers, times, ids and lists."""
