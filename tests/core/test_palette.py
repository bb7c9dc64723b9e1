from itertools import combinations

import numpy as np
import pytest

from core.palette import condition_colours

# Machado, Oliveira and Fernandes (2009), at full severity, for linear RGB.
VISION = {
    "protan": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deutan": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
}


def test_58_conditions_have_58_colours():
    assert len(set(condition_colours(map(str, range(58))).values())) == 58


def test_a_models_conditions_keep_their_colours_whatever_follows():
    model = ["pave", "brake"]
    campaign = condition_colours([*model, "lap", "brake", "kerb"])
    assert condition_colours(model).items() <= campaign.items()


@pytest.mark.parametrize("vision", VISION)
def test_ten_conditions_stay_apart_for_colour_blind_readers(vision):
    colours = condition_colours("abcdefghij").values()
    linear = (np.array([list(bytes.fromhex(c[1:])) for c in colours]) / 255) ** 2.2
    seen = np.clip(linear @ np.transpose(VISION[vision]), 0, 1) ** (1 / 2.2)
    assert min(np.linalg.norm(a - b) for a, b in combinations(seen, 2)) > 0.12
