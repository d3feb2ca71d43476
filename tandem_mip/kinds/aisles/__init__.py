"""The parts of `aisles`."""
