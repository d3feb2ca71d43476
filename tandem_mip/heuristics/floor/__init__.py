"""What the searches on a floor share: a design under change, and the moves on it."""
