"""Tables of names with a number each."""
