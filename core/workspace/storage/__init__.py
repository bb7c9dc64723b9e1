"""How a workspace lies on the disk: its catalogue, records, samples and format versions."""
