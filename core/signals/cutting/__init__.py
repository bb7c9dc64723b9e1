"""Cutting a long recording into runs: each way of finding stretches ends in one list."""
