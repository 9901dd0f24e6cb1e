"""Headers, and the role of each column."""
