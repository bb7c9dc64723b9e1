"""Charts as pictures for the PDF and the slides, by Matplotlib."""
