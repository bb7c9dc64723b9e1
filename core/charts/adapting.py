"""A load as a model's parent estimates it, and as the adapted model does."""

from ..estimation.estimate import Estimate
from ..palette import ACCENT, CAUTION, NEUTRAL
from ..signals.arrays import Floats
from ..signals.run import Channel
from .chart import Axis, Chart, Panel, single, time_axis
from .histories import history
from .layers import Line, Span, Weight


def before_and_after(before: Estimate, after: Estimate, target: str, span: Span) -> Chart:
    """before, after: of one run."""

    def curve(values: Floats, colour: str, name: str, weight: Weight = "thin") -> Line:
        return history(Channel(name, "", after.rate, values), span, colour, name, weight)

    measured = after.measured.get(target)
    lines = [
        *([] if measured is None else [curve(measured, NEUTRAL, "Measured", "heavy")]),
        curve(before.values[target], CAUTION, "Before"),
        curve(after.values[target], ACCENT, "After"),
    ]
    panel = Panel(time_axis(span), Axis(target, after.units[target]), lines)
    return single(f"{target} of {after.name} before and after adapting", panel, 1.1)
