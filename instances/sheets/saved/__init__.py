"""From the files that tables are saved in to their cells."""
