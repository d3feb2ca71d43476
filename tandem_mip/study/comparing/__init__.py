"""Instances times methods times seeds, each run measured against its instance's reference."""
