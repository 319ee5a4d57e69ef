"""Stage 1: from a path to bytes and lines of text."""
