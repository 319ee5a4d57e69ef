"""Every name that only older downloaded notebooks import. It stays so that they run."""
