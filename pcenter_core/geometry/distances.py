"""Every formula that assumes Euclidean distance between sites and demand."""

from __future__ import annotations

from itertools import chain

import numpy as np
from scipy.sparse import csr_matrix
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ..arrays import Floats, Ints, crosses, dots, first_of_each, lengths, smallest_per_row

_TINY = 1e-300
_LARGEST_TABLE = 4_000_000
# A tree beats a table once the sites span so many reaches. Reaches within this ratio share one search.
_REACHES_ACROSS = 10
_ALIKE_REACHES = 1.5


class Sites:
    """Nearest-site queries: by table while that is small, by k-d tree beyond."""

    def __init__(self, xy: Floats) -> None:
        self.xy = xy
        self._tree: cKDTree | None = None

    def nearest(self, points: Floats) -> tuple[Floats, Ints]:
        if len(self.xy) > 48 and len(points) * len(self.xy) > 40_000:
            distances, owners = self._indexed().query(points)
            return distances, owners
        owners = cdist(points, self.xy, "sqeuclidean").argmin(axis=1)
        return lengths(points - self.xy[owners]), owners

    def several_nearest(self, points: Floats, count: int) -> Ints:
        return np.asarray(self._indexed().query(points, k=np.arange(min(count, len(self.xy))) + 1)[1])

    def ranked(self, points: Floats, count: int) -> tuple[Floats, Ints]:
        """The distances and indices of each point's `count` nearest sites, nearest first."""
        if len(points) * len(self.xy) > 4_000:
            distances, owners = self._indexed().query(points, k=np.arange(count) + 1)
            return distances, owners
        return smallest_per_row(cdist(points, self.xy), count)

    def spokes(self, points: Floats, owners: Ints) -> Floats:
        """Which way each point lies from its site, as x and y."""
        return points - self.xy[owners]

    def one_each(self, points: Floats) -> Ints:
        """For each point a near site that no other has, for as long as there are any."""
        points = points[: len(self.xy)]
        owners, is_taken = self.nearest(points)[1], np.zeros(len(self.xy), dtype=bool)
        is_taken[owners] = True
        for point in np.delete(np.arange(len(points)), first_of_each(owners)):
            options = owners[[point]]
            while is_taken[options].all():
                options = self.several_nearest(points[[point]], 4 * len(options))[0]
            owners[point] = options[is_taken[options].argmin()]
            is_taken[owners[point]] = True
        return owners

    def within(self, points: Floats, reaches: Floats) -> csr_matrix:
        """A row for each point, marking the sites within its reach."""
        shape = (len(points), len(self.xy))
        blocks = shape[0] * shape[1] // _LARGEST_TABLE + 1
        is_local = blocks > 1 and np.median(reaches) < np.ptp(self.xy, axis=0).max() / _REACHES_ACROSS
        if is_local and reaches.max() < _ALIKE_REACHES * reaches.min():
            # Several times quicker than a list for each point.
            pairs = cKDTree(points).sparse_distance_matrix(
                self._indexed(), reaches.max(), output_type="ndarray"
            )
            pairs = pairs[pairs["v"] <= reaches[pairs["i"]]]
            return csr_matrix((np.ones(len(pairs), np.float32), (pairs["i"], pairs["j"])), shape)
        if is_local:
            found = self._indexed().query_ball_point(points, reaches, return_sorted=True)
            counts = np.fromiter(map(len, found), int, len(found))
            sites = np.fromiter(chain.from_iterable(found), np.int32, counts.sum())
        else:
            sizes, columns = [], []
            for xy, reach in zip(np.array_split(points, blocks), np.array_split(reaches, blocks)):
                near = cdist(xy, self.xy, "sqeuclidean") <= reach[:, None] ** 2
                sizes.append(np.count_nonzero(near, axis=1))
                columns.append(np.flatnonzero(near) % max(shape[1], 1))
            counts, sites = np.concatenate(sizes), np.concatenate(columns)
        return csr_matrix((np.ones(len(sites), np.float32), sites, np.r_[0, np.cumsum(counts)]), shape)

    def overlapping(self, reaches: Floats) -> tuple[Ints, Ints]:
        """Every pair of sites whose discs meet, in both orders, and some more.

        The larger disc finds the pair, so that one large disc does not widen the search around all others.
        """
        near = self.within(self.xy, 2 * reaches)
        own, other = (near if reaches.min() == reaches.max() else near + near.T).nonzero()
        return own, other

    def _indexed(self) -> cKDTree:
        if self._tree is None:
            self._tree = cKDTree(self.xy)
        return self._tree


def bisector_crossings(starts: Floats, ends: Floats, first: Floats, second: Floats) -> Floats:
    """Where each segment, leading from the first site's side to the second's, is equally far from both."""
    apart, along = second - first, ends - starts
    fraction = dots((first + second) / 2 - starts, apart) / np.maximum(dots(along, apart), _TINY)
    return starts + np.clip(fraction, 0, 1)[:, None] * along


def circumcenters(a: Floats, b: Floats, c: Floats) -> tuple[Floats, Floats]:
    """Circumcenters and their barycentric coordinates; not finite for collinear corners.

    A negative coordinate marks an obtuse triangle.
    """
    u, v = b - a, c - a
    uu, vv, uv = dots(u, u), dots(v, v), dots(u, v)
    twice_area = crosses(u, v)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        offset = np.column_stack([v[:, 1] * uu - u[:, 1] * vv, u[:, 0] * vv - v[:, 0] * uu])
        offset /= 2 * twice_area[:, None]
        at_b = vv * (uu - uv) / (2 * twice_area**2)
        at_c = uu * (vv - uv) / (2 * twice_area**2)
        return a + offset, np.column_stack([1 - at_b - at_c, at_b, at_c])


def arc_half_angles(apart: Floats, own_radii: Floats, other_radii: Floats) -> Floats:
    """Half the angle of the arc of one circle that lies in another: pi if all of it does."""
    cosine = (apart**2 + (own_radii - other_radii) * (own_radii + other_radii)) / np.maximum(
        2 * apart * own_radii, _TINY
    )
    return np.arccos(np.clip(np.where(apart > 0, cosine, np.where(own_radii > other_radii, 1, -1)), -1, 1))


def circle_entries(starts: Floats, ends: Floats, middles: Floats, radii: Floats) -> Floats:
    """The first point of each segment inside its circle, for those that enter it on the way."""
    along = ends - starts
    length = np.maximum(lengths(along), _TINY)
    heading, spoke = along / length[:, None], middles - starts
    aside = np.abs(crosses(heading, spoke))
    travelled = dots(heading, spoke) - np.sqrt(np.maximum((radii - aside) * (radii + aside), 0))
    # A segment that starts inside by a rounding error still counts: its predecessor may have missed.
    starts_on_it = abs(lengths(spoke) - radii) < 1e-13
    enters = (aside <= radii) & (travelled <= length) & ((travelled >= 0) | starts_on_it)
    return (starts + np.maximum(travelled, 0)[:, None] * heading)[enters]


def segment_fractions(starts: Floats, ends: Floats, points: Floats) -> Floats:
    """How far along each segment, from 0 to 1, it comes nearest to its point."""
    along = ends - starts
    return np.clip(dots(points - starts, along) / np.maximum(dots(along, along), _TINY), 0, 1)


def enclosing_circle(points: Floats) -> tuple[Floats, float]:
    """The smallest circle around the points, by the method of Elzinga and Hearn."""
    support, middle, radius = points[:1], points[0], 0.0
    while True:
        distances = lengths(points - middle)
        farthest = points[distances.argmax()]
        pool = np.vstack([support, farthest])
        first, second = np.triu_indices(len(support), 1)
        triples, _ = circumcenters(support[first], support[second], np.tile(farthest, (len(first), 1)))
        options = np.vstack([(support + farthest) / 2, triples[np.isfinite(triples).all(axis=1)]])
        spans = cdist(options, pool)
        best = spans.max(axis=1).argmin()
        if spans[best].max() <= radius * (1 + 1e-15):
            return middle, float(distances.max())
        middle, radius = options[best], float(spans[best].max())
        support = pool[spans[best] >= radius * (1 - 1e-9)]
