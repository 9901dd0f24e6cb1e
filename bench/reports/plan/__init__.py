"""What a planner takes away: a spreadsheet, and a page to try moves on."""
