"""The vocabulary that every method shares, and the rooms of the tools that several do."""
