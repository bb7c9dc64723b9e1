"""The model file: its container, the kinds of value in it, and its layout."""
