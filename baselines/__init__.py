"""The methods that the penalty method and the star bound are compared with."""
