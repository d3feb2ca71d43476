"""Loops on a network of aisles: the `aisles` problem, its paths, tracks and workloads."""
