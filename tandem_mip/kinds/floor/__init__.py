"""The parts of `workload`."""
