"""imc and Dewesoft files, whose compiled libraries run in a process of their own.

Such a library may crash on a damaged file, print, or change the locale of its process.
"""

from .parent import read_dewesoft, read_imc

__all__ = ["read_dewesoft", "read_imc"]
