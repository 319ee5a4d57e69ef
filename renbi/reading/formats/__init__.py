"""Stage 2: from a file of any format, or a DataFrame, to a `Table` of cells."""
