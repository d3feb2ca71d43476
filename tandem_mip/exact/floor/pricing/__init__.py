"""Loops on demand: those within a workload whose stations' duals add up to enough.

Only a proof that has outgrown the plain listing imports this, so a small one compiles none of it.
"""
