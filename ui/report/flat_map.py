"""A result's layers in a projection about its middle, where circles look round and a scale bar holds.

A study that spans much of the globe gets a map of the world.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsGeometry,
    QgsLegendSymbolItem,
    QgsMapLayer,
    QgsRectangle,
    QgsRenderContext,
    QgsVectorLayer,
)

from ..compat import POLYGONS
from ..geometry import crs_wkt, from_wkb, is_geographic, is_planar, proj_crs, qgis_crs
from ..outputs import tables
from ..outputs.grids.sites import site_records
from ..outputs.layers.making import KEY_PROPERTY, hidden_keys, make_layers
from ..outputs.tables import Drawing, Table
from ..translation import tr
from ..units import UNITS, display_unit

_MARGIN = 0.06
_EDGE_STEPS = 100
# Circles are shown whole unless the map must grow by more than this factor to hold them.
_ROOM_FOR_CIRCLES = 1.2
_PAGE_SHAPE = 0.65
# Over this many, overlapping circles are drawn paler, or they would hide the zones and the names.
_MOST_STRONG_CIRCLES, _PALE = 5, 0.4
# More or longer names than these would bury the map, which then shows the numbers of the site table.
_MOST_NAMES, _LONGEST_NAME = 25, 24
_SMALL_LABEL_POINTS = 5.5
_MOST_BACKDROP_ENTRIES = 4
_EARTH_RADIUS, _NEAR_ANTIMERIDIAN = 6.371e6, 150.0
# Metres from the middle within which an orthographic map shortens the way there by less than 1%.
_WIDEST_ORTHOGRAPHIC = 1.5e6
# Beyond this an equidistant map stretches circles by a third, and a map of the world takes its place.
_WIDEST_EQUIDISTANT = 8e6
# Beyond this a study lies all round the globe, and its map keeps Greenwich in the middle.
_WIDEST_CENTERED = 15e6
_WORLD = "+proj=eqearth +lon_0={:.0f} +datum=WGS84"
# Degrees left out on each side of a world map's edge, and around an equidistant map's antipode.
_SEAM, _ANTIPODE = 1e-4, 5.0


@dataclass(frozen=True, eq=False)
class FlatMap:
    """`layers` are by key, the top one first. `has_scale` is false where no one scale bar would hold.

    `tear` holds the longitudes and latitudes where the projection tears the globe, if the map is wide.
    """

    layers: dict[str, QgsVectorLayer]
    crs: QgsCoordinateReferenceSystem
    extent: QgsRectangle
    has_scale: bool
    tear: QgsGeometry | None = None

    def scale_bar(self, longest: float, unit: str) -> tuple[float, float, str]:
        """A round length within `longest` map units, the size of its unit in those, and the unit's name."""
        name = tr("map units") if is_planar(self.crs) else display_unit(longest, unit)
        size = UNITS.get(name, 1.0)
        decade = 10.0 ** math.floor(math.log10(longest / size))
        factor = max(factor for factor in (1, 2, 5) if factor == 1 or factor * decade * size <= longest)
        return factor * decade, size, name


class _Plane(NamedTuple):
    crs: QgsCoordinateReferenceSystem
    tear: QgsGeometry | None
    # The middle of a map of the world.
    meridian: float | None = None

    @property
    def is_world(self) -> bool:
        return self.meridian is not None


def flat_map(drawing: Drawing, models: Mapping[str, QgsVectorLayer] | None = None) -> FlatMap:
    """The layers that are visible at first, or else those of `models`, in their styles."""
    keys = models or [key for key in drawing.tables if key not in hidden_keys(drawing.tables)]
    shown = [table for key, table in drawing.tables.items() if key in keys and table.kind != "NoGeometry"]
    flat = Drawing.of(drawing.crs, shown)
    has_scale = is_planar(qgis_crs(drawing.crs))
    source, tear = qgis_crs(drawing.crs), None
    plane = _plane_about_sites(drawing)
    # A projected CRS that holds a study of the world is a map of the world already.
    if plane is not None and (is_geographic(source) or not plane.is_world):
        # Reprojected here, not by the renderer, which loses features at the poles and the antimeridian.
        transform = QgsCoordinateTransform(source, plane.crs, QgsCoordinateTransformContext())
        try:
            moved = [_reprojected(table, transform, plane) for table in shown]
            flat, has_scale, tear = Drawing.of(crs_wkt(plane.crs), moved), not plane.is_world, plane.tear
        except QgsCsException:
            has_scale = False
    layers = make_layers(flat)
    for key, layer in layers.items():
        if models and models[key].renderer() is not None:
            layer.setRenderer(models[key].renderer().clone())
            layer.setOpacity(models[key].opacity())
    if tables.CIRCLES in layers and layers[tables.CIRCLES].featureCount() > _MOST_STRONG_CIRCLES:
        for symbol in layers[tables.CIRCLES].renderer().symbols(QgsRenderContext()):
            symbol.setOpacity(min(symbol.opacity(), _PALE))
    _label_sites(layers, drawing)
    return FlatMap(layers, qgis_crs(flat.crs), _extent(flat, layers), has_scale, tear)


def legend_layers(flat: FlatMap, backdrop: Sequence[QgsMapLayer]) -> list[QgsVectorLayer]:
    """Of the backdrop, only the top layers that have one symbol: a classified one could fill the page."""
    vectors = (layer for layer in backdrop if isinstance(layer, QgsVectorLayer) and layer.renderer())
    plain = [layer for layer in vectors if layer.renderer().type() == "singleSymbol"]
    return [*flat.layers.values(), *plain[:_MOST_BACKDROP_ENTRIES]]


def legend_entries(layer: QgsVectorLayer) -> list[tuple[QgsLegendSymbolItem, str]]:
    """Each symbol of the layer, with its name."""
    entries, name = layer.renderer().legendSymbolItems(), layer.name()
    if layer.customProperty(KEY_PROPERTY) == tables.STREETS:  # their full name leaves no room for the band
        return [(entry, tr("Streets: {}").format(entry.label())) for entry in entries]
    return [(entry, f"{name}: {entry.label()}" if len(entries) > 1 else name) for entry in entries]


def credits_of(backdrop: Sequence[QgsMapLayer]) -> list[str]:
    """What the layers' owners ask to be printed with them."""
    return list(dict.fromkeys(line for layer in backdrop for line in layer.metadata().rights()))


def _plane_about_sites(drawing: Drawing) -> _Plane | None:
    """None unless the sites are on the globe."""
    sites = site_records(drawing)
    serving = [site for site in sites if site.get("own_radius")] or sites
    lonlat = [(site.get("longitude"), site.get("latitude")) for site in serving]
    if not lonlat or any(None in place for place in lonlat):
        return None
    lon, lat = np.radians(np.array(lonlat)).T
    x, y, z = (np.cos(lat) * np.cos(lon)).mean(), (np.cos(lat) * np.sin(lon)).mean(), np.sin(lat).mean()
    middle = math.degrees(math.atan2(y, x)), math.degrees(math.atan2(z, math.hypot(x, y)))
    center = np.radians(middle)
    cosines = np.sin(lat) * np.sin(center[1]) + np.cos(lat) * np.cos(center[1]) * np.cos(lon - center[0])
    # Without circles the radius may be a time, and the streets lie near the sites.
    # Under a share, a zone runs on beyond its circle.
    radii = (site.get(name) or 0.0 for site in serving for name in ("radius", "own_radius"))
    reach = max(radii) if tables.CIRCLES in drawing.tables else 0.0
    spread = math.acos(np.clip(cosines.min(), -1, 1)) * _EARTH_RADIUS + reach
    if spread > _WIDEST_EQUIDISTANT:
        meridian = round(middle[0]) if spread < _WIDEST_CENTERED else 0
        world = proj_crs(_WORLD.format(meridian))
        return _Plane(world, _tear(meridian + 180, _SEAM, -91, 91), meridian)
    # Across the antimeridian QGIS draws all of a backdrop, and the country on the far side of the globe
    # would flood an equidistant map. An orthographic one has no far side.
    kind = "ortho" if abs(middle[0]) > _NEAR_ANTIMERIDIAN and spread < _WIDEST_ORTHOGRAPHIC else "aeqd"
    definition = "+proj={} +lon_0={:.4f} +lat_0={:.4f} +datum=WGS84".format(kind, *middle)
    half_width = 180 if abs(middle[1]) + 2 * _ANTIPODE > 90 else _ANTIPODE
    tear = _tear(middle[0] + 180, half_width, -middle[1] - _ANTIPODE, -middle[1] + _ANTIPODE)
    is_wide = spread >= _WIDEST_ORTHOGRAPHIC
    return _Plane(proj_crs(definition), tear if is_wide else None)


def _tear(longitude: float, half_width: float, south: float, north: float) -> QgsGeometry:
    """A box, in each way that its longitudes can be written."""
    middles = (longitude + shift for shift in (-720, -360, 0, 360))
    boxes = (QgsRectangle(x - half_width, south, x + half_width, north) for x in middles)
    return QgsGeometry.unaryUnion([QgsGeometry.fromRect(box) for box in boxes])


def _reprojected(table: Table, transform: QgsCoordinateTransform, plane: _Plane) -> Table:
    rows = []
    for wkb, values in table.rows:
        geometry = from_wkb(wkb)
        if wkb:
            if plane.meridian is not None and "Point" not in table.kind:
                geometry = _about(geometry, plane.meridian)
            box = geometry.boundingBox()
            if "Point" not in table.kind and (span := max(box.width(), box.height())):
                geometry = geometry.densifyByDistance(span / _EDGE_STEPS)
            geometry.transform(transform)
            if table.key == tables.CIRCLES and not plane.is_world:
                # Closes the cut that a circle has along the antimeridian.
                geometry = geometry.convexHull()
                geometry.convertToMultiType()
        rows.append((bytes(geometry.asWkb()), values))
    return replace(table, rows=rows)


def _about(geometry: QgsGeometry, meridian: float) -> QgsGeometry:
    """Cut at the edges of a map of the world about that meridian, and joined where it was cut before."""
    world = QgsGeometry.fromRect(QgsRectangle(meridian - 180 + _SEAM, -90, meridian + 180 - _SEAM, 90))
    pieces = []
    for shift in (-720, -360, 0, 360):
        moved = QgsGeometry(geometry)
        moved.translate(shift, 0)
        pieces += parts_like(moved.intersection(world), geometry)
    joined = (
        QgsGeometry.unaryUnion(pieces) if geometry.type() == POLYGONS else QgsGeometry.collectGeometry(pieces)
    )
    joined.convertToMultiType()
    return joined


def parts_like(overlay: QgsGeometry, like: QgsGeometry) -> list[QgsGeometry]:
    """Without the parts of lower dimension that touching leaves."""
    return [
        part for part in overlay.asGeometryCollection() if part.type() == like.type() and not part.isEmpty()
    ]


def _label_sites(layers: dict[str, QgsVectorLayer], drawing: Drawing) -> None:
    """On paper nobody can zoom or click, so every site needs a label that leads to its row in the table."""
    sites = site_records(drawing)
    longest = max((len(site.get("label") or "") for site in sites), default=0)
    for layer in (layers[key] for key in (tables.CENTERS, tables.EXISTING) if key in layers):
        labeling = layer.labeling().clone()
        settings = labeling.settings()
        text = settings.format()
        if len(sites) > _MOST_NAMES or longest > _LONGEST_NAME:
            settings.fieldName, settings.isExpression = "id", False
        if layer.labelsEnabled():
            text.setSize(0.85 * text.size())
        else:
            text.setSize(_SMALL_LABEL_POINTS)
            settings.dist /= 3
        settings.displayAll = True
        settings.setFormat(text)
        labeling.setSettings(settings)
        layer.setLabeling(labeling)
        layer.setLabelsEnabled(True)


def _extent(drawing: Drawing, layers: dict[str, QgsVectorLayer]) -> QgsRectangle:
    """Disconnected roads, and existing sites that serve nothing, may lie far away, and are left out."""
    apart = (tables.EXISTING, tables.CIRCLES, tables.SCRAPS)
    boxes = [layer.extent() for key, layer in layers.items() if key not in apart]
    if existing := drawing.tables.get(tables.EXISTING):
        serving = (wkb for (wkb, _), site in zip(existing.rows, existing.records()) if site.get("own_radius"))
        boxes += [from_wkb(wkb).boundingBox() for wkb in serving]
    if tables.CIRCLES in layers:
        whole = [*boxes, layers[tables.CIRCLES].extent()]
        has_zones = any(table.role == tables.ZONES for table in drawing.tables.values())
        if not has_zones or _span(_around(whole)) <= _ROOM_FOR_CIRCLES * _span(_around(boxes)):
            boxes = whole
    box = _around(boxes or [layer.extent() for layer in layers.values()] or [QgsRectangle(0, 0, 1, 1)])
    return box.buffered(_MARGIN * _span(box) or 1.0)


def _around(boxes: list[QgsRectangle]) -> QgsRectangle:
    """QGIS's own union skips the box of a single point at the origin."""
    west, south = min(box.xMinimum() for box in boxes), min(box.yMinimum() for box in boxes)
    east, north = max(box.xMaximum() for box in boxes), max(box.yMaximum() for box in boxes)
    return QgsRectangle(west, south, east, north)


def _span(box: QgsRectangle) -> float:
    """The size of the box as it limits the scale: on a page there is more room across than down."""
    return max(_PAGE_SHAPE * box.width(), box.height())
