"""Pyomo models, run as methods on outside solvers."""
