"""Noticing that the vehicle has changed, and making a model for its new state."""
