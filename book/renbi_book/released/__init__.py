"""What only the notebooks of 97fae3a import. It stays so that they run; add nothing here."""
