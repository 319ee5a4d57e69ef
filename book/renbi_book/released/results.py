"""Now in `measuring`."""

from renbi_book.measuring import positions  # noqa: F401
