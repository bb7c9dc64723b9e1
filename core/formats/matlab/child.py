"""The script that loads a file's objects: mat-io's compiled part crashes on damage.

Its arguments are the file and where to pickle the variables, whose names are its input.
"""

import enum
import pickle
import sys
from pathlib import Path
from typing import Any

import matio


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        # The library makes up a class for each enumeration, which the parent does not have.
        return (object, ()) if isinstance(value, enum.Enum) else NotImplemented


if __name__ == "__main__":
    names = sys.stdin.buffer.read().decode().split("\n")
    variables = matio.load_from_mat(sys.argv[1], variable_names=names, add_table_attrs=True)
    with Path(sys.argv[2]).open("wb") as file:
        _Pickler(file).dump(variables)
