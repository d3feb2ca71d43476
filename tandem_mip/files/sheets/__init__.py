"""Text files, workbooks and data frames, all as grids of cells."""
