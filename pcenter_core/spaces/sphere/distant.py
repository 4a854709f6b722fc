"""Parts of the demand that lie far from the rest, and are often in a layer by oversight."""

from __future__ import annotations

import numpy as np
from scipy.sparse.csgraph import connected_components

from ...arrays import Floats, Ints, first_of_each
from ...geometry.distances import Sites
from ...geometry.sampling import cell_keys
from ...notes import DISTANT, Note
from ...translation import tr

# A part is distant if this angle, 1,000 km on Earth, lies between it and the rest, and it holds less than
# this share of the population.
_GAP = 0.157
_MOST_SHARE = 0.25
# The gap is judged on one point in each cube of this side.
_CUBE = _GAP / 4


def distant_points(places: Floats, amounts: Floats) -> np.ndarray:
    """Which of these unit vectors are in distant parts. None are where no part is the main one."""
    keys = cell_keys(places, _CUBE)
    few, cube = places[first_of_each(keys)], np.unique(keys, return_inverse=True)[1]
    parts = connected_components(Sites(few).within(few, np.full(len(few), _GAP)), directed=False)[1][cube]
    is_minor = np.bincount(parts, amounts) < _MOST_SHARE * amounts.sum()
    return is_minor[parts] & (amounts[is_minor[parts]].sum() < amounts.sum() / 2)


def distant_notes(is_distant: np.ndarray, owners: Ints, lonlat: Floats) -> list[Note]:
    """`owners` has each point's site, and `lonlat` the new centers, which are numbered first."""
    apart = np.setdiff1d(owners[is_distant], owners[~is_distant])
    apart = apart[apart < len(lonlat)]
    if len(apart) == 0:
        return []
    lon, lat = lonlat[apart[0]]
    text = tr(
        "Centers that serve only distant parts of the demand: {0}, such as at longitude {1:.1f}, latitude "
        "{2:.1f}. If those parts are not meant, limit the demand to an extent."
    )
    return [Note(text.format(len(apart), lon, lat), DISTANT)]
