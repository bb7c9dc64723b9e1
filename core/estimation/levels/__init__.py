"""True levels: each sensor's zero in a run, so that steady loads are kept and offsets are not."""
