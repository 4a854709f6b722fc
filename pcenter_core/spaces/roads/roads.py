"""A road network as the caller gives it."""

from __future__ import annotations

from typing import Any

import numpy as np
from shapely.geometry import LineString
from shapely.geometry.base import BaseGeometry

from ...arrays import Bools, Floats
from ...errors import PCenterError
from ...geodesy.frame import Frame
from ...geometry.shapes import line_coordinates
from ...inputs import clean_amount
from ...limits import MAX_ROAD_LINES, MAX_VERTICES
from ...translation import tr
from .network.network import Network
from .network.segments import LineSegments, join, transformed

_METRES_A_SECOND = 1 / 3.6


class Roads:
    """Streets to travel along, for `travel=`. Keep one for many questions, since it keeps its network.

    Args:
        lines: Shapely lines, which join where they share a vertex.
        crs: That of the lines. None means that of the demand.
        oneway: For all lines or for each: 1 as drawn, -1 against, or 0 for both ways.
        speeds: For all lines or for each, in km/h. Costs are then seconds, and otherwise metres. A row
            of two for each line gives its speeds as drawn and against that.
        through: For all lines or for each, whether it is only driven through, as a tunnel, a motorway or a
            ferry is. It holds no site, a demand polygon leaves it out, and a demand point snaps to it only
            if it plainly lies on it.
        tolerance: Vertices within so many metres join too.
        toward_sites: Whether travel is from the demand to the sites.
    """

    def __init__(
        self,
        lines: Any,
        *,
        crs: Any = None,
        oneway: Any = None,
        speeds: Any = None,
        through: Any = None,
        tolerance: float = 0.0,
        toward_sites: bool = False,
    ) -> None:
        self.lines = _clean_lines(lines)
        self.crs, self.toward_sites = crs, bool(toward_sites)
        self.tolerance = clean_amount(tolerance, tr("The tolerance"), zero=True)
        self.oneway = _clean_oneway(0 if oneway is None else oneway, len(self.lines)).astype(int)
        self.speeds = None if speeds is None else _clean_speeds(speeds, len(self.lines))
        self.through = _clean_through(False if through is None else through, len(self.lines))
        filled = [index for index, line in enumerate(self.lines) if not line.is_empty]
        self._drawn = _segments_of([self.lines[index] for index in filled], filled)
        self._last: tuple[str, Network] | None = None

    def network(self, crs: Any, frame: Frame) -> Network:
        """The served streets in the demand's CRS."""
        last = self._last
        if last is None or last[0] != str(crs):
            drawn = self._drawn if self.crs is None else transformed(self._drawn, self.crs, crs, frame)
            segments = join(drawn, self._paces(), self.through, self.tolerance, frame)
            last = self._last = str(crs), Network(segments, frame)
        return last[1]

    def _paces(self) -> Floats:
        """For each line, the cost of a metre as drawn and against that."""
        paces = np.ones(len(self.lines)) if self.speeds is None else 1 / (self.speeds * _METRES_A_SECOND)
        is_open = np.column_stack([self.oneway >= 0, self.oneway <= 0])
        paces = np.where(is_open, paces.reshape(len(self.lines), -1), np.inf)
        # Toward the sites is away from them with every street turned round.
        return paces[:, ::-1] if self.toward_sites else paces


def _clean_lines(given: Any) -> list[BaseGeometry]:
    if isinstance(given, BaseGeometry):
        given = [given]
    if isinstance(given, (str, bytes, dict)) or not np.iterable(given):
        raise PCenterError(
            tr("A {} cannot serve as the roads. Pass shapely lines.").format(type(given).__name__)
        )
    lines = [LineString() if line is None else line for line in given]
    if len(lines) > MAX_ROAD_LINES:
        raise PCenterError(
            tr(
                "There are {0:,} roads, above the limit of {1:,}. Clip them to the study area, or leave out "
                "the minor ones."
            ).format(len(lines), MAX_ROAD_LINES)
        )
    for number, line in enumerate(lines, start=1):
        if not isinstance(line, BaseGeometry) or not ("Line" in type(line).__name__ or line.is_empty):
            raise PCenterError(
                tr("Road {0} is a {1}. Give the roads as lines.").format(number, type(line).__name__)
            )
    return lines


def _segments_of(lines: list[BaseGeometry], owners: list[int]) -> LineSegments:
    xy, sizes, numbers = line_coordinates(lines)
    if len(xy) > MAX_VERTICES:
        raise PCenterError(
            tr(
                "The roads have more than {:,} vertices, which is the limit. Clip them to the study area."
            ).format(MAX_VERTICES)
        )
    drawn = LineSegments.of_coordinates(xy, sizes, np.array(owners, dtype=int)[numbers])
    is_wrong = ~np.isfinite(drawn.starts + drawn.ends).all(axis=1)
    if is_wrong.any():
        raise PCenterError(
            tr("Road {} has a coordinate that is missing or infinite. Correct or remove it.").format(
                drawn.owners[is_wrong][0] + 1
            )
        )
    if len(drawn.starts) == 0:
        raise PCenterError(tr("There are no roads. Give at least one line that has a length."))
    return drawn


def _per_line(given: Any, count: int, name: str, may_be_pairs: bool = False) -> Floats:
    try:
        values = np.array(list(given) if np.iterable(given) and not isinstance(given, str) else given, float)
        if may_be_pairs and values.shape == (count, 2):
            return values
        return np.array(np.broadcast_to(values, count) if values.ndim == 0 else values.reshape(count))
    except (TypeError, ValueError) as error:
        raise PCenterError(
            tr("`{0}` cannot be read. Give one number, or one for each of the {1:,} roads.").format(
                name, count
            )
        ) from error


def _clean_oneway(given: Any, count: int) -> Floats:
    oneway = _per_line(given, count, "oneway")
    if len(wrong := np.flatnonzero(~np.isin(oneway, (-1, 0, 1)))):
        raise PCenterError(
            tr("`oneway` is {0:g} for road {1}. Give 1 as drawn, -1 against, or 0 for both ways.").format(
                oneway[wrong[0]], wrong[0] + 1
            )
        )
    return oneway


def _clean_through(given: Any, count: int) -> Bools:
    through = _per_line(given, count, "through")
    if len(wrong := np.flatnonzero(~np.isin(through, (0, 1)))):
        raise PCenterError(
            tr("`through` is {0:g} for road {1}. Give True or False.").format(through[wrong[0]], wrong[0] + 1)
        )
    return through.astype(bool)


def _clean_speeds(given: Any, count: int) -> Floats:
    speeds = _per_line(given, count, "speeds", may_be_pairs=True)
    if len(wrong := np.argwhere(~(np.isfinite(speeds) & (speeds > 0)))):
        raise PCenterError(
            tr("The speed of road {0} is {1:g}. Give km/h above 0, or leave that road out.").format(
                wrong[0, 0] + 1, speeds[tuple(wrong[0])]
            )
        )
    return speeds
