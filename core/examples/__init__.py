"""Simulated campaigns: a nonlinear vehicle, and the paper's quarter car."""
