"""From scores to lists: whom to serve, with which candidates, and why."""
