"""Fitting models on offline runs, and estimating loads with them."""
