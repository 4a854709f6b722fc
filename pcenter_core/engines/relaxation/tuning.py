"""Every number that steers the loops. They affect speed only, never whether a bracket is true.

Effort is in nominal seconds: work counted by its size, so that it is the same in every run.
"""

# Who works next: the search gets a head start, and then a share of the proof's effort.

# Per p squared, since both the placements to try and the cost of each grow with p.
SEARCH_HEAD_START = 0.004
LONGEST_HEAD_START = 1.0
# The search's share is p over this, up to 1: few centers are placed at once, and only the proof is slow.
P_FOR_EQUAL_SHARES = 60
# Swaps among few choices need less of a head start, but stay useful throughout.
SPARSE_HEAD_START = 0.0008
LONGEST_SPARSE_HEAD_START = 2.0
SPARSE_SEARCH_SHARE = 0.5
# Fewer points than this are swapped through sooner, so the longest head start shrinks with them.
MANY_POINTS = 2000
# More demand points than this to a center behave like an area.
SPARSE_POINTS_PER_CENTER = 100

# Stages: the proof aims at a radius some gap below the best one, and narrows that gap each time.

# Wider gaps than this are proved at once by scattered points.
WIDEST_STAGE_GAP = 0.25
# A stage costs a high power of its narrowing, so easy stages leap and slow ones creep.
NARROWING = 2.0
EASY_NARROWING = 4.0
SLOW_NARROWING = 2**0.5
EASY_STAGE_EFFORT = 0.15
SLOW_STAGE_EFFORT = 0.7
# Up to this p, a stage after an easy one is easy too.
MOST_P_FOR_LEAPS = 4
# Among finitely many radii the placement is usually optimal by this gap, so the proof goes straight there.
DISCRETE_LEAP_GAP = 0.005
# Three points fix a circle.
FIRST_POINTS_PER_CENTER = 3
# Above these the exact proof does not finish a stage.
MOST_P_FOR_EXACT_AREAS = 60
MOST_P_FOR_EXACT_POINTS = 1000
# A cover is finished off only if it may beat the best radius by more than the search's own precision.
LEAST_GAIN = 1e-6

# The relaxation's rounds.

# Beyond these a round's dense table, or the listing of its circles, takes too much time and memory.
LARGEST_TABLE = 20_000_000
LARGEST_WORKLOAD = 1_000_000
# Listing a known point's sites again takes this share of finding them.
RELISTING_SHARE = 0.3
# From this many circles, repairing each cover saves more in the solver than it costs.
CIRCLES_FOR_REPAIRS = 500
# Listing the circles costs more than a further cover among them does, the more so the more points.
POINTS_PER_EXTRA_COVER = 30
MOST_EXTRA_COVERS = 12
EXTRA_COVER_SWAPS_PER_CENTER = 6
# Swaps get so many steps a center, and this share of what the exact solver last took.
MOST_SWAPS_PER_CENTER = 50
LEAST_SWAPS = 10
SWAP_SHARE_OF_SOLVER = 0.3
# The last cover is matched to the new circles at a slightly larger radius, since a stage shrinks them.
MATCHING_RADIUS = 1.02
# A point that others imply stays for so many rounds, and one more for every so many rounds run.
# That it grows is what keeps the rounds from cycling.
IDLE_ROUNDS = 2
ROUNDS_PER_EXTRA_IDLE_ROUND = 40

# Prices.

# Below this p the exact proof passes the prices sooner. Above the second, scattering takes seconds.
LEAST_P_FOR_PRICES = 22
MOST_P_FOR_PRICES = 1500
# Prices rarely prove less than this gap, so they take over from a slow stage only above it.
GAP_FOR_PRICES = 0.09
# The first radius to price lies this far below the best radius, and at most this far above the bound.
FIRST_PRICED_GAP = 0.15
FIRST_PRICED_RISE = 1.5
# The priced radius stays this far above the bound and below where the count should be exactly p.
PRICED_MARGIN = 0.001
# The count over p from which the next radius is estimated. The estimate is poor outside this range.
PRICED_RATIO_RANGE = (0.85, 1.5)
PRICE_STEPS = 160
# Where searches make a round slow, the steps get this share of their effort, in so many repeats at most.
PRICE_STEP_SHARE = 0.5
MOST_PRICE_REPEATS = 6
# There, a round below this share of the last radius prices the same points again, to have a bound sooner.
REPRICED_RADIUS = 0.98
# Points are added up to the first workload. The second takes most of a second, in which Stop goes unheard.
PRICED_WORKLOAD = 1_000_000
LARGEST_PRICED_WORKLOAD = 1_600_000
# Evenly spread points, this many radii apart, come within a few percent of the best. The pool is finer.
PRICED_SPACING = 0.4
POOL_SPACING = 0.1
MOST_SPREAD_POINTS = 25_000
# The rough search for the radius that area proves ends at this share. A fine measure takes this effort.
AREA_PRECISION = 0.002
AREA_EFFORT = 0.3
# Later rounds gain less than this share on the first, so prices give way to an area that is further ahead.
HOPELESS_PRICE_GAP = 0.08
# Rounds that gain less than this share are fruitless, and so many in a row end the pricing.
LEAST_PRICE_GAIN = 0.004
LEAST_PRICE_GAIN_ON_POINTS = 0.0005
FRUITLESS_ROUNDS = 5
# The sample from which priced points are drawn, and the part of it that is searched for scattered points.
POOL_PER_CENTER = 150
LARGEST_POOL = 30_000
SMALLEST_POOL = 1500
SCATTER_POOL = 3000
# Points are dropped only above so many a circle. In a smaller set the same ones leave and return.
PRICED_POINTS_PER_CIRCLE = 12
# A point is dropped if its price is below this share of the mean and it is covered this many times.
WORTHLESS_PRICE = 1e-3
WELL_COVERED = 1.03
# A circle used less than this is noise, and so is a point that lacks less than this of being covered.
LEAST_USE = 1e-4
LEAST_SHORTFALL = 0.01

# The search for a smaller cover by swaps, which competes with the space's own local search.

# The swaps' effort for each of the local search's, among few choices and among many.
SPARSE_SWAP_SHARE = 8.0
DISCRETE_SWAP_SHARE = 1.0
# It first aims this far below the best radius. Each failure halves that, and allows more swaps.
FIRST_SQUEEZE = 0.12
LEAST_SQUEEZE = 0.002
SQUEEZE_SWAPS_PER_CENTER = 4.0
SQUEEZE_SWAPS_GROWTH = 1.4
MOST_SQUEEZE_SWAPS = 10_000
# After a quick proof it aims just past the best radius, until the run has had this much effort.
LAST_SQUEEZE = 1e-5
QUICK_RUN_EFFORT = 2.0

# The search for covers of a sample, which takes the place of those swaps for many centers.

# Below this p the local search tries most ways to share the centers out.
LEAST_P_FOR_SAMPLES = 20
# Its effort for each of the local search's, and none below this many times the radius that area alone asks.
SAMPLE_SHARE = 2.0
HONEYCOMB_RADIUS = 1.16
# The first sample's points are this many radii apart, and each later one's closer by this factor.
SAMPLE_SPACING = 0.3
SAMPLE_REFINEMENT = 0.7
# Listing the circles of more points takes seconds.
LARGEST_SAMPLE = 16_000
# Each cover is asked to be this much smaller than the last. A failure halves that, down to the second.
FIRST_SAMPLE_STEP = 0.04
LEAST_SAMPLE_STEP = 0.004
# Until one fails, a cover found within this share of the swaps allowed doubles the step, up to the second.
EASY_SWAP_SHARE = 0.15
LARGEST_SAMPLE_STEP = 0.16
# A sample is too coarse for radii below this share of the one that it was taken for.
RESAMPLED_RADIUS = 0.8
# It fails after so many swaps a center, and each failure allows this many times more.
SAMPLE_SWAPS_PER_CENTER = 12
SAMPLE_PATIENCE_GROWTH = 1.5
SWAPS_PER_MOVE = 2000

# The fewest centers.

# The search's share of the proof's effort: among finitely many radii the proof finds covers too.
DISCRETE_COUNT_SEARCH_SHARE = 0.3
COUNT_SEARCH_SHARE = 1.5
COUNT_HEAD_START = 0.1
# A honeycomb takes 1.21 times the circles that area alone asks, and its rim this many per root of those.
HONEYCOMB_DENSITY = 1.21
HONEYCOMB_RIM = 1.5
# A first cover, grown greedily, has less than twice the centers needed.
FIRST_COUNT_SHARE = 0.55
# Each new count is at least this much lower. Down to the second share it sets out from the last cover.
NEXT_COUNT_SHARE = 0.99
THINNING_SHARE = 0.97
# A raised count sets out from the last miss, if that had this share of its centers.
GROWING_SHARE = 0.85
# A count that misses the reach by less than this gets at least so many tries, and others fewer.
NEAR_MISS = 1.04
NEAR_MISS_TRIES = 4
FAR_MISS_TRIES = 2
# It is kept for as long as its miss shrinks to this share within so much effort a center.
HOPEFUL_MISS = 0.8
AIM_PATIENCE = 0.01
# Meanwhile a cover is made of it in steps of this factor. Larger ones add centers that a repair would spare.
TOP_UP_GROWTH = 1.015
