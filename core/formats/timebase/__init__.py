"""From what a file says about time to evenly spaced samples."""
