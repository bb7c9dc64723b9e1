"""Arrays inside dataclasses that are stored as JSON: as their bytes, not a number at a time."""

import base64
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray


class _AsText:
    def __get_pydantic_core_schema__(self, source: object, handler: object) -> Any:
        from pydantic_core import core_schema

        return core_schema.no_info_after_validator_function(
            lambda text: np.frombuffer(base64.b64decode(text), "<f8"),
            core_schema.str_schema(),
            serialization=core_schema.plain_serializer_function_ser_schema(
                lambda values: base64.b64encode(values.astype("<f8").tobytes()).decode()
            ),
        )


Packed = Annotated[NDArray[np.float64], _AsText()]
"""One-dimensional."""
