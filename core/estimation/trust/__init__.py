"""Whether an estimate can be trusted: the verdict, the monitor and sensor faults."""
