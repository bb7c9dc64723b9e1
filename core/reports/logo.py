"""A user's logo, checked and made into a PNG image that every format can hold."""

import io
import tempfile
import warnings
from typing import cast

from ..errors import WheelforceError

_LONGEST_SIDE = 900
_MOST_PIXELS = 50_000_000
_FORMATS = ("PNG", "JPEG", "GIF", "BMP", "WEBP", "TIFF")
_SVG_PAGE = b"""#set page(width: auto, height: auto, margin: 0pt, fill: none)
#image(bytes(sys.inputs.svg), format: "svg", width: 450pt, height: 450pt, fit: "contain")"""


def read_logo(content: bytes, name: str) -> bytes:
    """The image in `content` as a PNG of at most 900 pixels a side. `name` is for the error."""
    from PIL import Image, ImageOps

    try:
        is_svg = content.lstrip(b"\xef\xbb\xbf \r\n\t").startswith(b"<") and b"<svg" in content
        source = io.BytesIO(_drawn(content) if is_svg else content)
        with warnings.catch_warnings(action="ignore"), Image.open(source, formats=_FORMATS) as file:
            if file.width * file.height > _MOST_PIXELS:
                raise Image.DecompressionBombError
            image = ImageOps.exif_transpose(file).convert("RGBA")
    except Image.DecompressionBombError:
        raise WheelforceError(
            f"{name} has over {_MOST_PIXELS // 10**6} million pixels; use a smaller logo."
        ) from None
    except (OSError, ValueError, SyntaxError, RuntimeError):
        raise WheelforceError(
            f"{name} is not an image that can be read; use a PNG, JPEG or SVG file as the logo."
        ) from None
    image = image.crop(image.getbbox())
    image.thumbnail((_LONGEST_SIDE, _LONGEST_SIDE))
    image.info.clear()
    png = io.BytesIO()
    image.save(png, "PNG")
    return png.getvalue()


def _drawn(svg: bytes) -> bytes:
    import typst

    # An empty root leaves the drawing no file of this machine to link to.
    with tempfile.TemporaryDirectory() as root:
        compiler = typst.Compiler(_SVG_PAGE, root, sys_inputs={"svg": svg.decode("utf-8-sig")})
        return cast(bytes, compiler.compile(format="png"))
