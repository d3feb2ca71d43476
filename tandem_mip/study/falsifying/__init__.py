"""Find a small instance on which a method or a formulation is wrong."""
