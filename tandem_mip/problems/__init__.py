"""Plain data and the referee. Nothing here imports the rest of the package."""
