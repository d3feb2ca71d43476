"""Finding the flows on a sheet: a matrix, a list or routings."""
