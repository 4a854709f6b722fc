"""The rules decide which proof a bound on the radius or on the count takes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

from ...translation import tr
from ..bound import Bound
from ..claims import Claim
from ..travel import Travel
from ..verdict import RejectedError
from .capacity import prove_with_capacities
from .share import prove_short_of_share
from .witness import WitnessProof


def bound_claims(
    travel: Travel, bound: Bound, text: str, names: tuple[str, str], fields: tuple[str, str]
) -> Iterator[Claim]:
    """`text` states the bound. `names` and `fields` are those of its witness, and then its own."""
    prove: Callable[[], tuple[str, bool]]
    if travel.is_partial:
        text = tr("for {0:.4%} of the population, {1}").format(travel.instance.share, text)
        prove = partial(prove_short_of_share, travel, bound)
    elif travel.instance.capacities is not None and len(bound.witness) == 0:
        text = tr("with these capacities, {}").format(text)
        prove = partial(prove_with_capacities, travel, bound)
    else:  # what a witness proves without capacities holds with them
        proof = WitnessProof(travel, bound)
        yield Claim(names[0], proof.check_points, fields[:1])
        prove = proof.prove
    is_trivial = bound.count < 0 or bound.radius == 0
    yield Claim(names[1], partial(check_proof, text, is_trivial, prove), fields[1:])


def check_proof(text: str, is_trivial: bool, prove: Callable[[], tuple[str, bool]]) -> str:
    evidence, holds = ("", True) if is_trivial else prove()
    if not holds:
        raise RejectedError(tr("The {0} does not prove that {1}.").format(evidence, text))
    if not evidence:
        return tr("It needs no proof that {}.").format(text)
    return tr("The {0} proves that {1}.").format(evidence, text)
