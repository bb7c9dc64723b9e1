"""Reports: one description of the evidence, and one renderer per format."""
