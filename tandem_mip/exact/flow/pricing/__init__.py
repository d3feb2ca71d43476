"""Finding the loops of one size with the best reduced costs at given duals."""
