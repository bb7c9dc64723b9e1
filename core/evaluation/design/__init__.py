"""Design loads: peaks, envelopes and the damage of a test schedule, measured or not."""
