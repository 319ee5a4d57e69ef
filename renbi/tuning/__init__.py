"""Search over parameters: `sweep` ranks a whole grid at once, and `tune` spends trials."""
