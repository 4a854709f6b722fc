"""The sizes past which a question is refused at once."""

MAX_CENTERS = 10_000
# The exact check over areas grows with the fourth power of the sites that must be within reach.
MAX_BACKUPS = 5
MAX_VERTICES = 5_000_000
MAX_FEATURES = 1_000_000
# Candidates, and existing sites.
MAX_CANDIDATES = 200_000
MAX_CURVE_POINTS = 200
MAX_MATRIX_CELLS = 25_000_000
# With a capacity, each demand geometry and each of its vertices is measured from every site.
MAX_CAPACITY_PAIRS = 5_000_000
MAX_CAPACITY_VERTEX_PAIRS = 500_000_000
MAX_ROAD_LINES = 1_000_000
# Pairs of road vertices within the tolerance of each other.
MAX_JOINED_PAIRS = 10_000_000

# Squares and products of larger coordinates, weights and costs would overflow.
LARGEST_NUMBER = 1e100

# What one plane holds from its middle, on Earth; other bodies in proportion. Its stretch there is 11%.
MAX_EXTENT_METRES = 5_000_000.0
