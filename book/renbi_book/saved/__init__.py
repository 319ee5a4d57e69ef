"""Runs of chapters: making them, keeping them, and reading what they found."""
