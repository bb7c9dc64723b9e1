"""Delimited text as people and programs save it."""

from .encoding import looks_like_text
from .reading import read

__all__ = ["looks_like_text", "read"]
