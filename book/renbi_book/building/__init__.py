"""What builds the site: papermill, Sphinx, and putting the result in place."""
