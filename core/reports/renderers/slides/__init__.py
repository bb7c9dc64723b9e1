"""A report as a PowerPoint deck. Text and tables stay editable; charts are pictures."""
