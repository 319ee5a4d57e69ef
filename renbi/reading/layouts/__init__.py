"""Stage 3: which cells of a table are users, items, ratings and times."""
