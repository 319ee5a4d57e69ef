"""Dates and times as people write them: in words, in digits, or as a count since an epoch."""
