"""Finding the runs among files, folders and zips."""
