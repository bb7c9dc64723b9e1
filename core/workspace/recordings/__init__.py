"""Long recordings in a workspace: merging those of several loggers, and cutting them into runs."""
