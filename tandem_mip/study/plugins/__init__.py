"""A user's function, formulation or outside command as a method."""
