"""Now in `showing`."""

from renbi_book.showing.plots import *  # noqa: F403
