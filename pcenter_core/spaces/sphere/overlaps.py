"""Sites that cover a set of points on the sphere as well as any can: one in each deepest overlap of caps."""

from __future__ import annotations

import numpy as np

from ...arrays import Floats, dots, lengths, polar_angles
from ..plane.overlaps import deepest_arcs
from .angles import SphereSites, angles, chords, normalised, offsets, shifted, sites_of, vectors
from .region import SphereRegion

# A segment that starts inside a cap by no more than this still enters it: its predecessor may have missed.
_ROUNDING = 1e-13


def covering_places(xy: Floats, reaches: Floats, allowed: SphereRegion | None) -> Floats:
    # A cap of half a turn holds every site.
    middles, reaches = xy[reaches < np.pi], reaches[reaches < np.pi]
    if allowed is None:
        return _deepest_places(middles, reaches, once=True) if len(middles) else xy[:1]
    # As in the plane, but caps past a hemisphere can overlap in several parts, of which one is allowed.
    found = [allowed.paths.xy[~allowed.paths.joined]]
    if len(middles):
        deepest = vectors(_deepest_places(middles, reaches, once=bool(reaches.max() < np.pi / 2)))
        found += [deepest[allowed.weight_at(deepest) > 0], _entries(allowed, vectors(middles), reaches)]
    return sites_of(np.vstack(found))


def _deepest_places(xy: Floats, reaches: Floats, once: bool) -> Floats:
    own, other = SphereSites(xy).overlapping(reaches)
    spokes = offsets(xy[own], xy[other])
    half = _half_angles(lengths(spokes), reaches[own], reaches[other])
    rims, turns, alone = deepest_arcs(len(xy), own, other, polar_angles(spokes), half, half, once)
    # Another cap may hold all of a rim, and not its middle.
    rims, turns = np.r_[rims, alone], np.r_[turns, np.zeros(len(alone))]
    on_rims = shifted(xy[rims], reaches[rims, None] * np.column_stack([np.cos(turns), np.sin(turns)]))
    return np.vstack([xy[alone], on_rims])


def _half_angles(apart: Floats, own: Floats, other: Floats) -> Floats:
    """Half the angle of the arc of one rim that lies in another cap: pi if all of it does."""
    sums = np.array([other - own + apart, own + other - apart, own + other + apart, own - other + apart])
    sines = np.maximum(np.sin(sums / 2), 0)
    above, below = np.sqrt(sines[0] * sines[1]), np.sqrt(sines[2] * sines[3])
    return np.where(below > 0, 2 * np.arctan2(above, below), np.pi)


def _entries(allowed: SphereRegion, middles: Floats, reaches: Floats) -> Floats:
    """Every place at which the area's edge enters one of the caps."""
    asked, segments = allowed.tree.near_rims(middles, chords(reaches))
    starts, ends = allowed.paths.xy[segments], allowed.paths.xy[segments + 1]
    middles, reaches, along = middles[asked], reaches[asked], ends - starts
    ahead = normalised(along - starts * dots(starts, along)[:, None])
    forward, upward = dots(middles, ahead), dots(middles, starts)
    aside = np.arctan2(np.abs(dots(middles, np.cross(starts, ahead))), np.hypot(forward, upward))
    # Half of the great circle's way through the cap, from the right triangle with the reach and `aside`.
    sines = np.sin((reaches + aside) / 2) * np.sin((reaches - aside) / 2)
    cosines = np.cos((reaches + aside) / 2) * np.cos((reaches - aside) / 2)
    half = 2 * np.arctan2(np.sqrt(np.maximum(sines, 0)), np.sqrt(np.maximum(cosines, 0)))
    travelled = np.arctan2(forward, upward) - half
    travelled += 2 * np.pi * (travelled < -np.pi)
    enters = (sines >= 0) & (cosines >= 0) & (travelled >= 0) & (travelled <= angles(starts, ends))
    places = starts * np.cos(travelled)[:, None] + ahead * np.sin(travelled)[:, None]
    return np.vstack([places[enters], starts[np.abs(angles(starts, middles) - reaches) < _ROUNDING]])
