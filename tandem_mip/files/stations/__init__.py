"""Tables of stations, with their positions and times."""
