"""Compiled loops. The formulas that they serve are in `renbi.models` and `renbi.metrics`."""
