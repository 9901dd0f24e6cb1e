"""What a planner adds from other files: rules, today's order and lengths."""
