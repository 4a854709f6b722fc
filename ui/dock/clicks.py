"""What a click on the map means to the paper's method."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsPointXY
from qgis.gui import QgsMapCanvas

from ...pcenter_core import Click, Stepper
from ..layers.geometry import qgis_crs
from ..layers.measuring import ground_distances
from ..layers.threads import in_plain_thread
from .canvas.coordinates import HIT_PIXELS, from_canvas
from .extra_points import Point, parse_points
from .stage import Stage

# Metres by which a point that was snapped to the demand's edge may have left it.
_ROUNDING = 0.01


def locate_click(stage: Stage, canvas: QgsMapCanvas, clicked: QgsPointXY) -> Click:
    """A miss by a few pixels snaps to the demand."""
    crs = qgis_crs(stage.inputs.crs)
    beside = QgsPointXY(clicked.x() + HIT_PIXELS * canvas.mapUnitsPerPixel(), clicked.y())
    spot, edge = np.array([[from_canvas(canvas, point, crs)] for point in (clicked, beside)])
    tolerance = float(ground_distances(stage.inputs.core_crs, spot, edge)[0])
    return in_plain_thread(lambda: stage.stepper.locate(spot[0], tolerance))


def still_in_demand(stepper: Stepper, points: list[Point]) -> list[Point]:
    clicks = (stepper.locate(point, _ROUNDING) for point in points)
    return parse_points([click.point for click in clicks if click.kind != "outside"])
