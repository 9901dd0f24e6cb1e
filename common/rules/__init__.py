"""What a layout must obey: the rules, a layout that keeps them, and their contradictions."""
