"""Proofs for `mse` and `mad`, where a better design's workloads lie in a narrow window."""
