"""What the notebooks import."""

from pathlib import Path

# Notebooks from earlier releases import the modules of that folder from this package.
__path__.append(str(Path(__file__).with_name("released")))
