"""Repairs of a run: spikes, drift and offset taken out, and channels added by a formula."""
