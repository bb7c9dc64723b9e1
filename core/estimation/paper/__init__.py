"""The published method, and the ranking of its auxiliary channels."""
