import numpy as np
import pytest

from pcenter.pcenter_core import Result
from pcenter.ui.answers.answer import Answer, Evaluation
from pcenter.ui.options.question import Question
from pcenter.ui.outputs import summary

PLANE = "+proj=aeqd +lat_0=31.450000 +lon_0=-135.100000 +a=6378137 +b=6356752.3 +units=m"


def answer(question=None, weighted=False, **changes):
    values = {"p": 4, "centers": np.zeros((4, 2)), "radius": 65921.0, "lower_bound": 65389.0, "plane": PLANE}
    result = Result(**{"status": "proven", "distance": 65921.0, **values, **changes})
    return Answer(question or Question(), (result,), planar=False, weighted=weighted)


def test_a_proven_answer():
    assert summary.headline(answer()) == "65.93 km, proven within 1%"
    assert summary.title(answer()) == "P-Center: 4 centers, 65.93 km"
    assert summary.details(answer()) == [
        "The farthest point is 65.93 km from a site.",
        "No placement of 4 centers can beat 65.38 km.",
        "Solved in an azimuthal equidistant CRS about 31.45° N, 135.1° W, and measured on the ellipsoid.",
    ]


@pytest.mark.parametrize(
    ("changes", "headline", "detail"),
    [
        ({"status": "time limit", "lower_bound": 63300.0}, "proven within 4.2%", "time limit of 30 s"),
        ({"status": "stopped", "lower_bound": 0.0}, "with no lower bound yet", "was stopped"),
        ({"status": "stopped", "lower_bound": 31800.0}, "km; no placement can beat 31.8 km", "was stopped"),
        ({"enough_centers": 2}, "within 1%", "same radius can be reached with 2 centers"),
        ({"lower_bound": 65921.0}, "proven optimal", "can beat 65.92 km"),
        ({"status": "projection", "lower_bound": 64000.0, "projection_gap": 0.02}, "3.1%", "up to 2% comes"),
        ({"centers": np.zeros((3, 2))}, "within 1%", "Only 3 of the 4"),
        ({"centers": np.zeros((0, 2)), "existing": np.zeros((1, 2))}, "within 1%", "already suffice"),
    ],
)
def test_other_endings_claim_only_what_was_proven(changes, headline, detail):
    assert summary.headline(answer(**changes)).endswith(headline)
    assert detail in " ".join(summary.details(answer(**changes)))


def test_weighted_and_plain_distance_stay_apart():
    weighted = answer(weighted=True, distance=20000.0)
    assert summary.headline(weighted) == "65.93 km weighted, proven within 1%"
    assert "The farthest point is 20 km from a site." in summary.details(weighted)


@pytest.mark.parametrize(
    ("p", "bound", "headline"),
    [
        (7, 7, "7 centers, proven minimal"),
        (12, 11, "12 centers; at least 11 centers are needed"),
        (0, 0, "existing sites suffice"),
    ],
)
def test_how_many(p, bound, headline):
    assert summary.headline(answer(Question("fewest", reach=70000.0), p=p, p_lower_bound=bound)).endswith(
        headline
    )


def test_nearly_all_is_not_told_as_all():
    evaluation = Evaluation(1500.0, 1500.0, (0, 0), covered_share=0.99999999, sites=np.zeros((2, 2)))
    told = Answer(Question("evaluate", reach=1499.0), evaluation=evaluation, planar=False)
    assert summary.headline(told) == "99.9% covered, 1.5 km at worst"
