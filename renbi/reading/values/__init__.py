"""Stage 4: from those cells to ids, numbers and moments, gathered in `Rows`."""
