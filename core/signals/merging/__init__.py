"""Merging the files of several loggers, each on its own clock, into one run."""
