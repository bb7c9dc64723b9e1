"""A campaign's export profiles, and the axes of its transducers."""

from collections.abc import Mapping
from contextlib import suppress

from ..errors import WheelforceError
from ..export.axes import Sides, read_sides
from ..export.channels import Export, plan_export
from ..export.profile_file import profile_text, read_profile
from ..export.profiles import BUILT_IN, Profile
from .campaigns import Campaigns
from .corners import Corners
from .storage.catalogue import Catalogue
from .storage.names import label
from .storage.records import EstimateRecord

_PROFILES, _AXES = "export profiles", "transducer axes"


class Profiles:
    """A profile is kept as the text of its file, so it has one format wherever it is stored."""

    def __init__(self, catalogue: Catalogue, campaigns: Campaigns, corners: Corners) -> None:
        self._catalogue = catalogue
        self._campaigns = campaigns
        self._corners = corners

    def all(self, campaign: str) -> dict[str, Profile]:
        """By name, the built-in ones first."""
        profiles = dict(BUILT_IN)
        for text in self._texts(campaign, _PROFILES).values():
            with suppress(WheelforceError):
                profile = read_profile(text.encode(errors="replace"), "The profile")
                profiles.setdefault(profile.name, profile)
        return profiles

    def get(self, campaign: str, name: str) -> Profile:
        if profile := self.all(campaign).get(name):
            return profile
        raise WheelforceError(f'The export profile "{name}" is no longer here; choose another.')

    def save(self, campaign: str, profile: Profile, replaces: str = "") -> None:
        """replaces: the name of the profile that this one is an edit of."""
        label(profile.name, "profile's name")
        with self._catalogue.lock:
            kept = {
                n: text for n, text in self._texts(campaign, _PROFILES).items() if n != replaces
            }
            if profile.name.casefold() in map(str.casefold, (*BUILT_IN, *kept)):
                raise WheelforceError(
                    f'There is a profile "{profile.name}" already; give this one another name.'
                )
            kept[profile.name] = profile_text(profile)
            self._campaigns.set_setting(campaign, _PROFILES, kept)

    def delete(self, campaign: str, name: str) -> None:
        with self._catalogue.lock:
            kept = {n: text for n, text in self._texts(campaign, _PROFILES).items() if n != name}
            self._campaigns.set_setting(campaign, _PROFILES, kept)

    def axes(self, campaign: str) -> Sides | None:
        """None until a user has declared them."""
        sides = self._texts(campaign, _AXES)
        return read_sides(None, sides.get("left"), sides.get("right"))

    def declare(self, campaign: str, axes: Sides | None) -> None:
        sides = {"left": str(axes.left), "right": str(axes.right)} if axes else {}
        self._campaigns.set_setting(campaign, _AXES, sides)

    def plan(self, profile: Profile, estimate: EstimateRecord) -> Export:
        campaign, has_band = estimate.campaign, bool(estimate.arrays["low"])
        axes, layout = self.axes(campaign), self._corners.layout(campaign)
        return plan_export(profile, estimate.units, estimate.rate, axes, layout, has_band)

    def _texts(self, campaign: str, setting: str) -> dict[str, str]:
        stored = self._campaigns.get(campaign).settings.get(setting)
        pairs = stored.items() if isinstance(stored, Mapping) else ()
        return {name: text for name, text in pairs if isinstance(text, str)}
