"""Runs in worker processes, so that one that hangs or crashes harms no other."""
