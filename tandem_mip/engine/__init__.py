"""The run that a method is handed, the table of methods, and the result."""
