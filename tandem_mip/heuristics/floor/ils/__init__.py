"""The parts of `ils` on a floor."""
