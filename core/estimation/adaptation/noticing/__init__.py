"""Two witnesses of the forces in the suspension, and what their disagreement means."""
