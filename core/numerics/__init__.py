"""Lagged sums, ridge, filter banks and autoregressions: arrays in, arrays out."""
