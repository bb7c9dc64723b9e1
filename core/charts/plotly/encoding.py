"""Text and numbers in the forms that Plotly takes."""

import base64
import html
import textwrap
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...wording import shortened

Json = dict[str, Any]

CHARACTER_PIXELS = 6.6


def plain(text: str) -> str:
    """Text that Plotly shows as typed. It takes "$" for a formula and "%{" for a template."""
    return html.escape(text, quote=False).replace("$", "&#36;").replace("%", "&#37;")


def wrapped(text: str, pixels: float, most_lines: int = 2) -> str:
    """Plain text in lines of about that width."""
    width = max(int(pixels / CHARACTER_PIXELS), 10)
    lines = textwrap.wrap(text, width)
    if len(lines) > most_lines:
        lines[most_lines - 1 :] = [shortened(" ".join(lines[most_lines - 1 :]), width)]
    return "<br>".join(map(plain, lines))


def packed(values: ArrayLike, dtype: str = "f8") -> Json:
    """Numbers in Plotly's binary form, which holds NaN and is a third of their size as text."""
    array = np.ascontiguousarray(values, f"<{dtype}")
    return {
        "dtype": dtype,
        "bdata": base64.b64encode(array.tobytes()).decode("ascii"),
        "shape": ",".join(map(str, array.shape)),
    }
