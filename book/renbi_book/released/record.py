"""The old command that records."""

from renbi_book.building.recorder import main

if __name__ == "__main__":
    main()
