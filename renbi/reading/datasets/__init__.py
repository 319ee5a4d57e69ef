"""The data sets that renbi knows by name or by their files."""
