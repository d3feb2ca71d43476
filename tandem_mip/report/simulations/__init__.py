"""A simulation: its tables, its plots and its replay."""
