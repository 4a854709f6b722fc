"""The parameters that several algorithms share."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDistance,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsUnitTypes,
)
from qgis.core import QgsProcessingParameterDefinition as Definition

from ...translation import tr

ANY_SHAPE = QgsProcessing.SourceType.TypeVectorAnyGeometry
POINT_LAYER = QgsProcessing.SourceType.TypeVectorPoint
LINE_LAYER = QgsProcessing.SourceType.TypeVectorLine
POLYGON_LAYER = QgsProcessing.SourceType.TypeVectorPolygon
TABLE = QgsProcessing.SourceType.TypeVector
SOLVERS = ("auto", "highs", "pulp")
_PACKAGES = "GeoPackage (*.gpkg)"


def demand() -> Definition:
    return _helped(
        QgsProcessingParameterFeatureSource("INPUT", tr("Demand"), [ANY_SHAPE]),
        tr("The polygons, lines or points to serve. Every part of them counts."),
    )


def demand_options() -> list[Definition]:
    return [
        _helped(
            _field("POPULATION_FIELD", tr("Population field"), "INPUT"),
            tr(
                "How many people, homes or calls a feature holds. It gives each site's population, the mean "
                "distance, the shares and the loads. Empty counts as 0."
            ),
        ),
        _advanced(
            _field("WEIGHT_FIELD", tr("Priority weight (multiplies distance; not for population)"), "INPUT"),
            tr(
                "Distances to a feature are multiplied by its weight, so weights divide a reach. Empty "
                "counts as 1, and 0 leaves it out."
            ),
        ),
        _advanced(
            QgsProcessingParameterMultipleLayers(
                "MORE_DEMAND", tr("More demand layers"), ANY_SHAPE, optional=True
            ),
            tr("They may hold other shapes than the demand, and be in another CRS."),
        ),
        _advanced(
            QgsProcessingParameterExtent("EXTENT", tr("Limit demand to an extent"), optional=True),
            tr("Leaves out what lies beyond it, such as a country's overseas parts."),
        ),
    ]


def constraints() -> list[Definition]:
    def layer(name: str, label: str, kind: Any) -> Definition:
        return QgsProcessingParameterFeatureSource(name, label, [kind], optional=True)

    return [
        _helped(
            layer("EXISTING", tr("Existing sites"), POINT_LAYER),
            tr("They stay where they are, and new centers are added to them."),
        ),
        _helped(
            QgsProcessingParameterBoolean(
                "INSIDE_REGION", tr("Centers must lie inside the demand"), False, True
            ),
            tr("Keeps new centers inside the demand's polygons."),
        ),
        _advanced(layer("ALLOWED", tr("Allowed area"), POLYGON_LAYER), tr("New centers must lie inside it.")),
        _advanced(
            layer("EXCLUDED", tr("Excluded area"), POLYGON_LAYER), tr("New centers must lie outside it.")
        ),
        _advanced(
            layer("CANDIDATES", tr("Candidate sites"), POINT_LAYER), tr("New centers are chosen from these.")
        ),
    ]


def standards() -> list[Definition]:
    share = _amount("SHARE", tr("Share to reach (percent)"), 100.0)
    share.setMaximum(100.0)
    return [
        _helped(share, tr("How much of the population must be within the radius. The rest is left out.")),
        backups(),
        _advanced(
            _amount("CAPACITY", tr("Capacity of a site"), None),
            tr(
                "The most population that one site serves. Each demand feature goes whole to one site. It "
                "needs candidate sites."
            ),
        ),
        capacity_field(),
    ]


def backups() -> Definition:
    return _helped(
        count("BACKUPS", tr("Backups"), 0, least=0, optional=True),
        tr("With 1, the distance that counts is that to the second-nearest site."),
    )


def capacity_field() -> Definition:
    return _advanced(
        _field("CAPACITY_FIELD", tr("Capacity field"), "CANDIDATES"),
        tr(
            "Each candidate and existing site's own capacity. A site without a value has the 'Capacity of a "
            "site', or else no limit."
        ),
    )


def name_field(name: str, label: str, layer: str) -> Definition:
    return _advanced(
        _field(name, label, layer), tr("Labels the sites. If none is chosen, a field such as 'name' is used.")
    )


def search_options() -> list[Definition]:
    solvers = [tr("Automatic"), "HiGHS (SciPy)", "PuLP"]
    return [
        _helped(
            _amount("GAP", tr("Acceptable error (percent)"), 1.0),
            tr(
                "The run ends once the radius is proven this close to the best possible. 0 is for points "
                "only."
            ),
        ),
        time_limit(30.0, tr("When it is reached, the best answer and its bound are kept.")),
        _advanced(
            count("SEED", tr("Seed"), 0, least=0, optional=True),
            tr("A run that ends by proof repeats exactly from its seed."),
        ),
        _advanced(
            QgsProcessingParameterEnum("SOLVER", tr("Solver"), solvers, defaultValue=0, optional=True),
            tr("Which solver settles the covering problems of the proof."),
        ),
    ]


def time_limit(seconds: float, help_text: str) -> Definition:
    return _helped(_amount("TIME_LIMIT", tr("Time limit (seconds)"), seconds), help_text)


def count(name: str, label: str, default: int, least: int = 1, optional: bool = False) -> Definition:
    kind = QgsProcessingParameterNumber.Type.Integer
    return QgsProcessingParameterNumber(name, label, kind, default, optional, least)


def reach(default: float | None) -> Definition:
    parameter = QgsProcessingParameterDistance("REACH", tr("Reach"), default, "", default is None, 0.0)
    parameter.setDefaultUnit(QgsUnitTypes.DistanceUnit.DistanceMeters)
    return _helped(
        parameter,
        tr(
            "How far one site reaches: metres, or text such as '5 km'. Without a CRS, the layer's units. "
            "Where travel is measured in time: seconds, or text such as '8 min'. "
            "Weights divide the reach: a place of weight 2 must be within half of it."
        ),
    )


def sink(name: str, label: str, kind: Any, by_default: bool = True) -> Definition:
    return QgsProcessingParameterFeatureSink(name, label, kind, optional=True, createByDefault=by_default)


def allocation_sinks() -> list[Definition]:
    mixed = tr("Where the demand mixes shapes, its features of this shape that 'Allocation' cannot hold.")
    return [
        _helped(
            sink("ALLOCATION", tr("Allocation"), ANY_SHAPE, by_default=False),
            tr("Each demand feature with its attributes, its site and its distance."),
        ),
        _helped(
            sink("LINES", tr("Lines to sites"), LINE_LAYER, by_default=False),
            tr("A straight line from each demand feature to its site, with the same attributes."),
        ),
        _advanced(sink("ALLOCATION_LINES", tr("Allocation (lines)"), LINE_LAYER, by_default=False), mixed),
        _advanced(sink("ALLOCATION_POINTS", tr("Allocation (points)"), POINT_LAYER, by_default=False), mixed),
    ]


def package_input() -> Definition:
    return _helped(
        QgsProcessingParameterFile("RESULT", tr("Exported result"), fileFilter=_PACKAGES),
        tr("A GeoPackage from the dock's Export, or from another P-Center algorithm."),
    )


def package_output() -> Definition:
    label = tr("GeoPackage of the whole result")
    return _helped(
        QgsProcessingParameterFileDestination("PACKAGE", label, _PACKAGES, None, True, False),
        tr("Every result layer with its style, and a record of the inputs, settings and bounds."),
    )


def report_output(optional: bool) -> Definition:
    files = tr("HTML files") + " (*.html)"
    return _helped(
        QgsProcessingParameterFileDestination("REPORT", tr("Report"), files, None, optional, not optional),
        tr("One HTML page with the map, the answer, its guarantee and the sites."),
    )


def radius_numbers() -> dict[str, str]:
    return {
        "RADIUS": tr("Radius (metres or seconds, times the weight if any)"),
        "DISTANCE": tr("Farthest distance, without weights (metres or seconds)"),
        "MEAN_DISTANCE": tr("Mean distance (metres or seconds)"),
        "MEDIAN_DISTANCE": tr("Median distance (metres or seconds)"),
        "P90_DISTANCE": tr("Distance that 90% are within (metres or seconds)"),
    }


def _field(name: str, label: str, layer: str) -> Definition:
    return QgsProcessingParameterField(name, label, None, layer, optional=True)


def _amount(name: str, label: str, default: float | None) -> Definition:
    parameter = QgsProcessingParameterNumber(
        name, label, QgsProcessingParameterNumber.Type.Double, default, True, 0.0
    )
    parameter.setMetadata({"widget_wrapper": {"decimals": 2}})
    return parameter


def _helped(parameter: Definition, text: str) -> Definition:
    parameter.setHelp(text)
    return parameter


def _advanced(parameter: Definition, text: str) -> Definition:
    parameter.setFlags(parameter.flags() | Definition.Flag.FlagAdvanced)
    return _helped(parameter, text)
