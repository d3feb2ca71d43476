"""Charts with one record a row: lists of moves, routings and event logs."""
