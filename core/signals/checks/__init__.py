"""The checks that a run gets on import."""
