"""Branch and bound (§5.4), on the star bound or on the penalty method."""
