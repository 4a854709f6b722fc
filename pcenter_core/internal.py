"""All that the plugin uses of the core besides its public names. Any release may change these."""

from .arrays import Bools, Floats, Ints, expand, lengths, no_points
from .drawing import Zone, circles, uncovered, zones
from .drawing.demand import Demand
from .drawing.lines import geodesic_lines, has_long_ways
from .engines.dispatch import conflict
from .errors import feature_name
from .geodesy.distances import distances, nearest, spots_of
from .geodesy.frame import Frame, geodesics
from .geodesy.longitudes import DEGREES, Longitudes
from .geodesy.measures import ground_area, ground_length
from .geometry.shapes import coordinate_lists, parts, point_coordinates, polygons, repair
from .inputs import clean_geometries
from .limits import (
    LARGEST_NUMBER,
    MAX_BACKUPS,
    MAX_CANDIDATES,
    MAX_CENTERS,
    MAX_FEATURES,
    MAX_MATRIX_CELLS,
    MAX_ROAD_LINES,
    MAX_VERTICES,
)
from .model.goals import GOALS
from .model.goals.goal import Goal
from .model.rules import RULES
from .notes import DISTANT, WEIGHTLESS, code_of
from .questions.curve import curve
from .result import PRECISION, PROJECTION, PROVEN, RUNNING, SOLVER_FAILED, STOPPED, TIME_LIMIT
from .run.allocation import map_order
from .run.merging import merged
from .run.pins import has_pins, unpinned, with_pinned, without_pinned
from .spaces.roads.drawing import StreetMap, Stretch
from .spaces.roads.network.segments import LineSegments
from .spaces.roads.network.snapping import Snapper
from .stepping.records import TOO_HARD
from .stopping import check_stop, stoppable
from .translation import use_translator
from .verification import Check, Verdict, verify, verify_result
from .verification.instance import Instance
from .verification.verdict import CONFIRMED, REJECTED, RejectedError
