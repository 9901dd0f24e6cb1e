"""Running methods and showing what they found."""
