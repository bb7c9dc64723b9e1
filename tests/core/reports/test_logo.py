import io

import pytest
from PIL import Image

from core import WheelforceError
from core.reports.logo import read_logo

SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="40" height="10">{}</svg>'


def saved(format, size=(2000, 500), mode="RGB"):
    content = io.BytesIO()
    Image.new("RGB", size, "red").convert(mode).save(content, format)
    return content.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        saved("PNG"),
        saved("JPEG", mode="CMYK"),
        saved("GIF"),
        SVG.format('<rect width="40" height="10" fill="red"/>').encode(),
    ],
    ids=["png", "jpeg", "gif", "svg"],
)
def test_an_image_becomes_a_small_png_of_the_same_shape(content):
    image = Image.open(io.BytesIO(read_logo(content, "logo")))
    assert (image.format, image.width) == ("PNG", 900)
    assert image.height == pytest.approx(225, abs=1)
    assert image.getpixel((450, 100)) == pytest.approx((255, 0, 0, 255), abs=3)


@pytest.mark.parametrize(
    "content",
    [b"", b"time,Fz\n0,1\n", saved("PNG")[:200], b"<svg", b"<html><svg></html>"],
    ids=["empty", "table", "cut short", "broken svg", "page"],
)
def test_anything_else_is_refused(content):
    with pytest.raises(WheelforceError, match=r"logo\.png is not an image"):
        read_logo(content, "logo.png")


def test_a_huge_image_is_refused_before_it_is_unpacked():
    content = io.BytesIO()
    Image.new("1", (9000, 9000)).save(content, "PNG")
    with pytest.raises(WheelforceError, match="50 million pixels"):
        read_logo(content.getvalue(), "logo.png")


def test_a_drawing_cannot_take_in_a_file_of_the_machine(tmp_path):
    (tmp_path / "other.png").write_bytes(saved("PNG"))
    link = f'<image href="{(tmp_path / "other.png").as_posix()}" width="40" height="10"/>'
    with pytest.raises(WheelforceError, match="not an image"):
        read_logo(SVG.format(link).encode(), "logo.svg")
