"""Nonlinear terms: simple functions of the inputs that are filtered like further inputs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...signals.arrays import Floats

Carrier = Literal["level", "rate", "stroke", "slow"]
Shape = Literal["above", "below", "size", "saturated", "limited"]


@dataclass(frozen=True)
class Factor:
    """One function of one carrier of one input, in multiples of the carrier's offline RMS.

    above, below: the excess past `at`, as of a stop or a damper's knee.
    size: the magnitude, as of a damper that is harder one way.
    saturated: tanh(x / at), as of friction.
    limited: x within ±at, so that a product stops growing where the offline data end.
    """

    input: int
    carrier: Carrier
    shape: Shape
    at: float

    def of(self, carrier: Floats) -> Floats:
        values: Floats
        match self.shape:
            case "above":
                values = np.maximum(carrier - self.at, 0)
            case "below":
                values = np.minimum(carrier - self.at, 0)
            case "size":
                values = np.abs(carrier)
            case "saturated":
                values = np.tanh(carrier / self.at)
            case "limited":
                values = carrier.clip(-self.at, self.at)
        return values


Term = tuple[Factor, ...]
"""The product of one or two factors."""


def describe(terms: Sequence[Term], inputs: Sequence[str]) -> list[str]:
    """What the terms are, in an engineer's words, each kind once."""

    def subject(factor: Factor) -> str:
        name = inputs[factor.input]
        return {"level": name, "slow": f"slow {name}"}.get(
            factor.carrier, f"{name} {factor.carrier}"
        )

    def words(term: Term) -> str:
        if len(term) > 1:
            return " × ".join(map(subject, term))
        kind = "saturation" if term[0].shape == "saturated" else "knee"
        return f"{kind} of {subject(term[0])}"

    return list(dict.fromkeys(map(words, terms)))
