"""One module per section of a report. Each turns a study into topics."""
