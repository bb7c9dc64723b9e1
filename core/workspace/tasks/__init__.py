"""One module for each kind of job, named as the kind.

Each has `work(workspace, job, progress)`, which returns the ids of what it made.
It must be safe to run again after it was stopped at any point.
"""
