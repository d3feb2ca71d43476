"""What all tables have: headings, station names and rows of records."""
