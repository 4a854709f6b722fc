"""The sizes past which a question is refused at once."""

MAX_CENTERS = 10_000
MAX_VERTICES = 5_000_000
MAX_FEATURES = 1_000_000
MAX_CANDIDATES = 200_000
MAX_CURVE_POINTS = 200
MAX_MATRIX_CELLS = 25_000_000

# From the middle of the demand, on Earth; other bodies in proportion. The plane's stretch there is 11%.
MAX_EXTENT_METRES = 5_000_000.0
