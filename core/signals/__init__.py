"""Runs and their channels: units, resampling, spectra and quality checks."""
