"""The old name of the book's code, which downloaded notebooks import."""

import renbi_book

# The folder of released names comes first: it adds to a few modules what these notebooks need.
__path__ = list(reversed(renbi_book.__path__))
