"""What every stage uses: messages, the user's hints, and the spellings of names and cells."""
