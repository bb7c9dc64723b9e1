"""What a user chooses about a report."""

from dataclasses import dataclass

from ..errors import WheelforceError

DEFAULT_TITLE = "Wheel loads"

SECTIONS = {
    "loads": "Design loads",
    "corners": "Corner by corner",
    "damage": "What does the damage",
    "evidence": "Evidence",
    "method": "Method",
    "runs": "Runs and data findings",
    "model": "The model",
    "spectra": "Spectra",
    "estimates": "Loads over time",
    "comparison": "Comparison of estimators",
    "durability": "Durability",
    "limits": "Limits",
    "repeat": "How to repeat it",
    "appendix": "Appendix: every run, and hashes",
}
DEFAULT_SECTIONS = ("loads", "corners", "damage", "evidence", "method")

LONGEST = {"title": 200, "author": 200, "notes": 20_000}


@dataclass(frozen=True)
class ReportSettings:
    """sections: keys of `SECTIONS`; the first page is always there.

    logo: from `read_logo`. template: for the slides, from `read_template`.
    """

    title: str = DEFAULT_TITLE
    author: str = ""
    notes: str = ""
    sections: tuple[str, ...] = DEFAULT_SECTIONS
    simulated: bool = False
    logo: bytes | None = None
    template: bytes | None = None

    def __post_init__(self) -> None:
        for field, most in LONGEST.items():
            if (length := len(getattr(self, field))) > most:
                raise WheelforceError(
                    f"A report's {field} can have {most:,} characters, not {length:,}; shorten it."
                )
        for section in self.sections:
            if section not in SECTIONS:
                raise WheelforceError(
                    f'A report has no section "{section}"; choose from {", ".join(SECTIONS)}.'
                )
