"""Speed and scale, measured by hand: see `python -m benchmarks --help`."""
