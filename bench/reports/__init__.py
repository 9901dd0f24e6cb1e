"""Results as a web page, and as tables for other programs."""
