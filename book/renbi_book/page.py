"""What a page calls to show its words, tables and figures."""

from renbi_book.showing.page import check, figure, table, write

__all__ = ["check", "figure", "table", "write"]
