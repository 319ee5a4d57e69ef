"""A presenter for each chapter: its tables, figures and computed sentences."""
