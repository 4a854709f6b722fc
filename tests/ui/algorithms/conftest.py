import numpy as np
import pytest
from qgis.core import QgsCoordinateTransform, QgsGeometry, QgsProject
from shapely import wkb

from tests.pcenter_core import dense


def geometries(layer):
    return [feature.geometry() for feature in layer.getFeatures()]


@pytest.fixture
def strip(make_layer):
    """4 by 1 without a CRS: p circles cover it best with the radius hypot(2 / p, 1 / 2), up to p = 2."""
    return make_layer("POLYGON((0 0, 4 0, 4 1, 0 1, 0 0))", crs=None, name="strip")


@pytest.fixture
def points_of():
    def points(layer, crs=None):
        found = geometries(layer)
        for geometry in found if crs is not None else ():
            geometry.transform(QgsCoordinateTransform(layer.crs(), crs, QgsProject.instance()))
        return np.array([[point.x(), point.y()] for point in map(QgsGeometry.asPoint, found)]).reshape(-1, 2)

    return points


@pytest.fixture
def assert_covered(processing):
    """QGIS's own Difference of the demand and the circles is empty, and all that was drawn is valid."""

    def check(demand, outputs):
        for name in ("CIRCLES", "ZONES"):
            assert all(geometry.isGeosValid() for geometry in geometries(outputs[name]))
        valid = processing.run("native:fixgeometries", {"INPUT": demand, "OUTPUT": "memory:"})["OUTPUT"]
        assert valid.featureCount()
        overlay = {"INPUT": valid, "OVERLAY": outputs["CIRCLES"], "OUTPUT": "memory:"}
        assert processing.run("native:difference", overlay)["OUTPUT"].featureCount() == 0

    return check


@pytest.fixture
def assert_true_radius(points_of):
    """Never below a dense geodesic sample's, and within 0.1% of it."""

    def check(demand, outputs):
        shapes = [wkb.loads(bytes(geometry.asWkb())) for geometry in geometries(demand)]
        sampled = dense.true_radius(shapes, points_of(outputs["CENTERS"]), demand.crs().authid(), across=15)
        assert sampled * (1 - 1e-9) <= outputs["RADIUS"] <= sampled * 1.001
        assert 0 < outputs["LOWER_BOUND"] <= outputs["RADIUS"]

    return check


@pytest.fixture
def reprojected(processing):
    def to_crs(layer, crs):
        return processing.run(
            "native:reprojectlayer", {"INPUT": layer, "TARGET_CRS": crs, "OUTPUT": "memory:"}
        )["OUTPUT"]

    return to_crs
