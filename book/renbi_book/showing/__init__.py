"""What tables, figures and computed sentences are made with."""
