"""HiGHS, CBC and SCIP behind one small interface: each has a function `solve(job)`."""
