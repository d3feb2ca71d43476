"""Finding the loops of one size that are worth most at given station prices."""
