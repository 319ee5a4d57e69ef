"""Now in `showing`."""

from renbi_book.showing.diagrams import *  # noqa: F403
