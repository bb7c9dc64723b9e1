"""A logger's rows as they arrive."""
