"""Loops on an open floor: the `workload` problem, its routes and its workloads."""
