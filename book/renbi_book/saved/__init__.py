"""Results that outlast a run: those that chapters share, and those that were recorded."""
