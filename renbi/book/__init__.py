"""What the notebooks import, and the builder that runs them. None of it is public API."""
