"""What a researcher sees of a relaxation: its points, its cuts, and cuts of their own."""
