"""Small random road networks, and a brute force on them that shares no code with the solver."""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import floyd_warshall
from shapely.geometry import LineString

from pcenter_core import Roads

PIECES = 12


@dataclass
class Town:
    """Straight streets between random corners. They cross as bridges do.

    Of the points that snap to it, only those in `demand` may snap to a street that is `through`.
    """

    corners: np.ndarray
    streets: list
    oneway: np.ndarray
    speeds: object
    toward_sites: bool
    through: object = None
    demand: tuple = ()

    @classmethod
    def random(cls, rng, count=6):
        """A ring that can be driven round, with chords, doubles and a two-way dead end."""
        ring = [(corner, (corner + 1) % count) for corner in range(count)]
        others = [tuple(rng.choice(count, 2, replace=False)) for _ in range(rng.integers(4))]
        streets = [*ring, *others, (0, count)]
        oneway = np.r_[rng.integers(0, 2, count), rng.integers(-1, 2, len(others)), 0]
        speeds = rng.choice([2.0, 3.6, 9.0], len(streets)) if rng.random() < 0.5 else None
        return cls(rng.uniform(0, 100, (count + 1, 2)), streets, oneway, speeds, rng.random() < 0.3)

    @property
    def lines(self):
        return [LineString(self.corners[list(street)]) for street in self.streets]

    @property
    def roads(self):
        names = ("oneway", "speeds", "toward_sites", "through")
        return Roads(self.lines, **{name: getattr(self, name) for name in names})


class Dense:
    """The town with each street cut into pieces and where `points` snap, and all costs between."""

    def __init__(self, town, points):
        points = np.reshape(points, (-1, 2))
        paces = {}
        for number, (a, b) in enumerate(town.streets):
            both = np.ones(2) if town.speeds is None else np.full(2, 3.6) / town.speeds[number]
            opens = town.oneway[number] >= 0, town.oneway[number] <= 0
            for way, pace, is_open in zip(((a, b), (b, a)), both, opens):
                paces[way] = min(paces.get(way, np.inf), pace if is_open else np.inf)
        streets = list(dict.fromkeys(tuple(sorted(street)) for street in town.streets))
        through = [False] * len(town.streets) if town.through is None else town.through
        plain = {tuple(sorted(street)) for street, is_through in zip(town.streets, through) if not is_through}
        snapped = [self._snapped(town, streets, plain, xy) for xy in points]
        for index, (away, fraction, street) in enumerate(snapped):
            same = next(t for _, t, on in snapped if on == street and abs(t - fraction) < 1e-11)
            snapped[index] = away, same, street
        self.xy, self.streets = list(town.corners), {}
        arcs, nodes = [], {}
        for a, b in streets:
            fractions = sorted({*np.linspace(0, 1, PIECES + 1), *(t for _, t, on in snapped if on == (a, b))})
            for fraction in fractions[1:-1]:
                nodes[a, b, fraction] = len(self.xy)
                self.xy.append(town.corners[a] + fraction * (town.corners[b] - town.corners[a]))
            nodes[a, b, 0.0], nodes[a, b, 1.0] = a, b
            self.streets[a, b] = path = [nodes[a, b, fraction] for fraction in fractions]
            for u, v, fraction in zip(path, path[1:], np.diff(fractions)):
                metres = fraction * np.linalg.norm(town.corners[b] - town.corners[a])
                arcs += [(u, v, metres * paces[a, b]), (v, u, metres * paces[b, a])]
        self.xy = np.array(self.xy)
        self.holds_site = np.isin(range(len(self.xy)), [n for on in plain for n in self.streets[on]])
        self.arcs = np.full((len(self.xy),) * 2, np.inf)
        for u, v, cost in arcs:
            self.arcs[(v, u) if town.toward_sites else (u, v)] = max(cost, 1e-300)
        self.costs = floyd_warshall(np.ma.masked_invalid(self.arcs))
        self.snapped = np.array([nodes[(*on, fraction)] for _, fraction, on in snapped], dtype=int)
        self.connectors = np.array([away * min(paces[on], paces[on[::-1]]) for away, _, on in snapped])

    @staticmethod
    def _nearest_on(town, street, xy):
        a, b = town.corners[list(street)]
        fraction = float(np.clip((xy - a) @ (b - a) / ((b - a) @ (b - a)), 0, 1))
        fraction = float(round(fraction)) if abs(fraction - round(fraction)) < 1e-11 else fraction
        return float(np.linalg.norm(a + fraction * (b - a) - xy)), fraction

    def _snapped(self, town, streets, plain, xy):
        street = self._nearest(town, [each for each in streets if each in plain], xy)
        other = self._nearest(town, streets, xy)
        lies_there = other[0] < street[0] - 1e-9 and (other[0] <= 0.1 or (other[0] <= 5 and street[0] > 50))
        return other if lies_there and tuple(xy) in town.demand else street

    def _nearest(self, town, streets, xy):
        snapped = [(*self._nearest_on(town, street, xy), street) for street in streets]
        return next(place for place in snapped if place[0] <= min(snapped)[0] + 1e-9)

    def street_radii(self, to_nodes, street):
        """The cost of the street's worst point, for each row of costs to the nodes."""
        path, worst = self.streets[tuple(sorted(street))], 0
        for u, v in zip(path, path[1:]):
            ahead, back = self.arcs[u, v], self.arcs[v, u]
            if np.isinf(ahead) or np.isinf(back):
                peak = np.minimum(to_nodes[:, u] + ahead, to_nodes[:, v] + back)
            else:
                fraction = ((to_nodes[:, v] + back - to_nodes[:, u]) / (ahead + back)).clip(0, 1)
                peak = to_nodes[:, u] + fraction * ahead
            worst = np.maximum(worst, peak)
        return worst


def all_placements(rows, p):
    """The least of each choice of p rows."""
    return rows[np.array(list(itertools.combinations_with_replacement(range(len(rows)), p)))].min(axis=1)


def grid(size, step=100.0):
    """Two-way streets, each a block long."""
    across = [
        LineString([(x * step, y * step), (x * step + step, y * step)]) for x, y in np.ndindex(size, size + 1)
    ]
    return across + [LineString(np.array(line.coords)[:, ::-1]) for line in across]
