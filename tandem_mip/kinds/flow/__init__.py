"""The parts of `flow` and `multiload`."""
