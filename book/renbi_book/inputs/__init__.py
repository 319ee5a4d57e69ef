"""What the book runs on: its own files, a data set under its parameters, and the records."""
