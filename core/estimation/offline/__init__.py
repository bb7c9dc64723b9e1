"""What a fit plans, and what it keeps of its offline runs."""
