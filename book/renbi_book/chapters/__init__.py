"""A file for each chapter: its tables, figures and sentences, from the rows that it shows."""
