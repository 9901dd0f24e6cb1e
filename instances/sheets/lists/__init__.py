"""Lists of flows, and logs of moves."""
