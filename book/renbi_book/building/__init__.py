"""What builds the site with Sphinx and puts it in place, and what makes the records."""
