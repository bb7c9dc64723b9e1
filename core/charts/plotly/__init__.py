"""Charts as the JSON that plotly.js draws, for the pages and the HTML report."""
