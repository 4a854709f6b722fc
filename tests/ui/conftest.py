"""A real, headless QGIS with Processing, and layers to give it."""

import os
import shutil
import sys
from pathlib import Path

import pytest
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QLocale

from pcenter.ui.inputs.reader import InputLayers, open_inputs
from pcenter.ui.options.question import Question
from pcenter.ui.outputs.rows import draw_answer
from pcenter.ui.solving.solver import answer_question
from tests.released.observing import unpack

FIELD_TYPES = {int: "integer", float: "double", str: "string"}


@pytest.fixture(scope="session", autouse=True)
def qgis_app(tmp_path_factory):
    os.environ["QGIS_CUSTOM_CONFIG_PATH"] = str(tmp_path_factory.mktemp("profile"))
    app = QgsApplication([], True)
    # Destroying it under live layers would crash Python's exit.
    sip.transferto(app, None)
    app.initQgis()
    QLocale.setDefault(QLocale("en_US"))
    sys.path.append(str(Path(QgsApplication.pkgDataPath(), "python", "plugins")))
    return app


@pytest.fixture
def project():
    yield QgsProject.instance()
    QgsProject.instance().clear()


@pytest.fixture
def decimal_comma():
    QLocale.setDefault(QLocale("de_DE"))
    yield
    QLocale.setDefault(QLocale("en_US"))


@pytest.fixture(scope="session")
def make_layer():
    """A memory layer from WKT, or None for no geometry. Each keyword is a field with its values."""

    def make(wkts, crs="EPSG:4326", name="layer", kind=None, **columns):
        geometries = [QgsGeometry.fromWkt(wkt or "") for wkt in ([wkts] if isinstance(wkts, str) else wkts)]
        if kind is None:
            kind = next(
                QgsWkbTypes.displayString(shape.wkbType()) for shape in geometries if not shape.isNull()
            )
        types = [next(type(value) for value in values if value is not None) for values in columns.values()]
        fields = "&".join(f"field={column}:{FIELD_TYPES[kind]}" for column, kind in zip(columns, types))
        # Without an empty CRS, the provider would claim EPSG:4326.
        layer = QgsVectorLayer(f"{kind}?crs=&{fields}", name, "memory")
        layer.setCrs(QgsCoordinateReferenceSystem(crs or ""))
        features = [QgsFeature(layer.fields()) for _ in geometries]
        for number, (feature, geometry) in enumerate(zip(features, geometries)):
            feature.setGeometry(geometry)
            feature.setAttributes([values[number] for values in columns.values()])
        layer.dataProvider().addFeatures(features)
        assert layer.featureCount() == len(geometries)
        layer.updateExtents()
        return layer

    return make


@pytest.fixture(scope="session")
def country(tmp_path_factory):
    """A copy of the world map that QGIS ships, filtered to one country.

    A filter makes QGIS 3.22 switch a writable GeoPackage to WAL, and any QGIS that has it open then fails to
    read it.
    """
    shipped = Path(QgsApplication.pkgDataPath(), "resources", "data", "world_map.gpkg")
    path = shutil.copyfile(shipped, tmp_path_factory.mktemp("world") / shipped.name)

    def load(name):
        layer = QgsVectorLayer(f"{path}|layername=countries", name, "ogr")
        layer.setSubsetString("\"NAME\" = '{}'".format(name.replace("'", "''")))
        assert layer.featureCount() == 1
        return layer

    return load


@pytest.fixture(scope="session")
def processing(qgis_app):
    """QGIS's own `processing` module, with its native algorithms."""
    import processing
    from processing.core.ProcessingConfig import ProcessingConfig
    from qgis.analysis import QgsNativeAlgorithms

    ProcessingConfig.initialize()
    QgsApplication.processingRegistry().addProvider(QgsNativeAlgorithms())
    return processing


@pytest.fixture
def provider(processing):
    from pcenter.ui.algorithms.provider import PCenterProvider

    added = PCenterProvider()
    assert QgsApplication.processingRegistry().addProvider(added)
    yield added
    QgsApplication.processingRegistry().removeProvider("pcenter")


@pytest.fixture
def run(processing, provider, project):
    """Runs an algorithm with every layer output in memory. "LOG" is what it told the user."""

    def run_algorithm(name, feedback=None, context=None, **parameters):
        feedback = feedback or QgsProcessingFeedback()
        algorithm = provider.algorithm(name)
        sinks = [
            output.name() for output in algorithm.destinationParameterDefinitions() if output.type() == "sink"
        ]
        parameters = {**dict.fromkeys(sinks, "memory:"), **parameters}
        outputs = processing.run(algorithm.id(), parameters, feedback=feedback, context=context)
        return {**outputs, "LOG": feedback.textLog()}

    return run_algorithm


@pytest.fixture
def studies(tmp_path):
    """A folder of the projects and GeoPackages of version 1.0.0, and their input layers."""
    return unpack("1.0.0", tmp_path)


@pytest.fixture
def read(project):
    def read_layers(*demand, **roles):
        return open_inputs(InputLayers(demand, **roles), project.transformContext())()

    return read_layers


@pytest.fixture
def ask():
    """The answer to a question, and its drawing."""

    def answer_and_draw(inputs, **question):
        answer = answer_question(inputs, Question(**{"time_limit": 20.0, "p": 2, **question}))
        return answer, draw_answer(inputs, answer)

    return answer_and_draw


@pytest.fixture
def strip(make_layer):
    """4 by 1 without a CRS, whose best two circles have the radius sqrt(5) / 2."""
    return make_layer("POLYGON((0 0, 4 0, 4 1, 0 1, 0 0))", crs=None, name="strip")


@pytest.fixture
def solved(read, ask, country, make_layer):
    """Two new centers beside an existing site, in Israel."""
    inputs = read(country("Israel"), existing=make_layer("POINT(35.2 32.8)", name="base"))
    return ask(inputs, gap=0.05)
