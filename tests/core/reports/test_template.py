import io
import zipfile

import pytest
from pptx import Presentation
from pptx.util import Inches

from core import WheelforceError
from core.reports.renderers import write_reports
from core.reports.template import read_template
from tests.core.reports.rig import company_template, rig_report, rig_run


def test_slides_start_from_the_template_and_keep_to_its_room(tmp_path):
    template = read_template(company_template(tmp_path / "a.potx").read_bytes(), "a.potx")
    report = rig_report([rig_run("new", 10)], sections=("method",), template=template)
    write_reports(report, [tmp_path / "a.pptx"])
    deck = Presentation(tmp_path / "a.pptx")
    assert (deck.slide_width, deck.slide_height) == (Inches(10), Inches(7.5))
    assert [slide.slide_layout.name for slide in deck.slides] == ["Title Only"] * 2
    assert deck.slides[0].shapes.title.text == report.summary.headline
    for slide in deck.slides:
        assert "Confidential" in [place.text for place in slide.placeholders]
        assert not slide.shapes.title.element.xpath(".//a:xfrm | .//a:solidFill")
        for shape in (shape for shape in slide.shapes if not shape.is_placeholder):
            assert Inches(1.19) < shape.left < shape.left + shape.width < Inches(9.51)
            assert Inches(1.79) < shape.top < shape.top + shape.height < Inches(6.71)
    with zipfile.ZipFile(tmp_path / "a.pptx") as packed:
        assert not any(b"Secret plan" in packed.read(name) for name in packed.namelist())


def zipped(**parts):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as written:
        for name, text in parts.items():
            written.writestr(name, text)
    return packed.getvalue()


@pytest.mark.parametrize(
    "content", [b"", b"%PDF", zipped(a="b"), zipped(**{"[Content_Types].xml": "<broken"})]
)
def test_what_is_no_template_is_refused_by_name(content):
    with pytest.raises(WheelforceError, match=r"ours\.potx is not a PowerPoint file"):
        read_template(content, "ours.potx")


def test_a_template_without_a_title_says_what_to_add():
    deck = Presentation()
    for layout in [layout for layout in deck.slide_layouts if layout.name != "Blank"]:
        deck.slide_layouts.remove(layout)
    deck.save(saved := io.BytesIO())
    with pytest.raises(WheelforceError, match="add the layout Title Only"):
        read_template(saved.getvalue(), "ours.pptx")
