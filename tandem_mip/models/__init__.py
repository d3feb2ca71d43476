"""Pyomo formulations. They build, and never solve.

Stations, loops and vehicle types are numbered from 0, so no user's text enters a model file.
"""
