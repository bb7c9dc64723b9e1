"""Rainflow counts, damage and test schedules."""
