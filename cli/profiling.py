"""The flags by which `estimate` follows an export profile."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from cli.options import flag
from core.errors import WheelforceError

if TYPE_CHECKING:
    from core.estimation.model import Model
    from core.export.axes import Sides
    from core.export.channels import Export


@dataclass(frozen=True)
class Profiling:
    profile: Annotated[
        str | None,
        flag(
            "--profile",
            "NAME|FILE",
            "The channels, units and axes to write: loads, adams, rig or a profile's file.",
        ),
    ] = None
    transducer: Annotated[
        list[str] | None,
        flag(
            "--transducer",
            "[SIDE=]AXES",
            "The axes that the transducer measured in, on both sides or the left or right: iso, "
            "sae, iso-mirrored or sae-mirrored, then any flipped signs, as in 'right=sae -Fz'.",
        ),
    ] = None

    def export(self, model: "Model", beside: bool) -> "Export | None":
        from core.export.channels import plan_export
        from core.export.profile_file import find_profile

        if self.profile is None:
            if self.transducer:
                raise WheelforceError("--transducer changes nothing by itself; add a --profile.")
            return None
        if beside:
            raise WheelforceError("A profile sets a file's channels; leave out --beside.")
        units = {target: model.units[target] for target in model.targets}
        profile, has_band = find_profile(self.profile), model.method != "paper"
        return plan_export(profile, units, model.rate, self._axes(), has_band=has_band)

    def _axes(self) -> "Sides | None":
        from core.export.axes import read_sides

        sides: dict[str, str] = {}
        for item in self.transducer or ():
            side, _, axes = (part.strip() for part in item.casefold().rpartition("="))
            if side not in ("", "left", "right") or not axes:
                raise WheelforceError(
                    f'--transducer takes AXES, left=AXES or right=AXES, not "{item}".'
                )
            if sides.setdefault(side, axes) != axes:
                raise WheelforceError("--transducer gives one side two sets of axes; keep one.")
        return read_sides(sides.get(""), sides.get("left"), sides.get("right"))


def remarks(export: "Export | None", format: str) -> list[str]:
    from core.export.profiles import BUILT_IN, FOR_RPC

    if export is None:
        return []
    for_rpc = any(export.profile is BUILT_IN[name] for name in FOR_RPC) and format == "csv"
    return [
        *(f"{note} See --transducer." for note in export.notes),
        *["The files are CSV; for RPC III, add --format rsp."] * for_rpc,
    ]
