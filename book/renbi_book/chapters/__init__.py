"""A presenter for each chapter: its tables, figures and computed sentences."""

from renbi_book.released.presenters import presenter as __getattr__  # noqa: F401
