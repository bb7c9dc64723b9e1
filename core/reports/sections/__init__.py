"""The sections that a report has on request, for a reader who checks the details."""
