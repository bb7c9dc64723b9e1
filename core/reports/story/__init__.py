"""What a report says by default: the loads, what does the damage, the evidence, the method."""
