"""Widgets and figures: data in, a Dash component or a Plotly figure out."""
