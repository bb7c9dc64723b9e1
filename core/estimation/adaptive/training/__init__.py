"""Fitting the adaptive estimator. Every choice is made on the offline runs alone."""
