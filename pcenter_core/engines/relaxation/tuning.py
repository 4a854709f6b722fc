"""The numbers that steer the relaxation's loops. They affect speed only, never whether a bracket is true.

Effort is work counted by its size, in nominal seconds, so it is the same in every run. "The search" looks
for better placements, and "the proof" raises the bound. Prices are the dual values of the covering problem.
"""

# Dividing the effort. The search gets a head start, and after that a fraction of what the proof has had.
# The head start is this times p squared, since the placements to try and the cost of each both grow with p.
SEARCH_HEAD_START, LONGEST_HEAD_START = 0.004, 1.0
# The fraction is p divided by this, up to 1. A few centers are soon placed, and only their proof is slow.
P_FOR_EQUAL_EFFORT = 60
# A problem is sparse if it has candidates, or at most so many demand points for each center.
SPARSE_POINTS_PER_CENTER = 100
# There the search needs a shorter head start, but keeps finding better placements for longer.
SPARSE_HEAD_START, LONGEST_SPARSE_HEAD_START = 0.0008, 2.0
SPARSE_SEARCH_FRACTION = 0.5
# With fewer demand points than this, the longest head start shrinks in proportion.
MANY_POINTS = 2000

# Stages. Each tries to prove a radius some gap below the best one, and the next has a smaller gap.
# The first gap is at most this, since scattered points prove any wider one at once.
WIDEST_STAGE_GAP = 0.25
# Each stage divides the gap by one of these. Its effort grows steeply with the divisor.
EASY_NARROWING, NARROWING, SLOW_NARROWING = 4.0, 2.0, 2**0.5
# The divisor is the easy one after a stage of less effort than the first, and the slow one above the second.
EASY_STAGE_EFFORT, SLOW_STAGE_EFFORT = 0.15, 0.7
# Above this p, an easy stage does not mean that the next will be easy.
MOST_P_FOR_EASY_STAGES = 4
# Among finitely many radii, a placement within this gap is usually optimal, so the next stage is the last.
DISCRETE_LAST_GAP = 0.005
# The relaxation begins with so many points for each center, since three points fix a circle.
FIRST_POINTS_PER_CENTER = 3
# With more centers than these, the exact solver does not finish a stage.
MOST_P_FOR_EXACT_AREAS, MOST_P_FOR_EXACT_POINTS = 60, 1000
# A smaller gain in the radius is below the search's own precision.
LEAST_GAIN = 1e-6

# The relaxation's rounds.
# A dense table of more cells, or a listing of circles that compares more pairs, takes too long.
LARGEST_TABLE, LARGEST_WORKLOAD = 20_000_000, 1_000_000
# To list a point's sites a second time takes this fraction of the effort of the first.
RELISTING_FRACTION = 0.3
# With more circles than this, to repair each cover saves the solver more time than it takes.
CIRCLES_FOR_REPAIRS = 500
# Listing circles is slow, so one listing serves a further cover for every so many points, up to the second.
POINTS_PER_EXTRA_COVER, MOST_EXTRA_COVERS = 30, 12
EXTRA_COVER_SWAPS_PER_CENTER = 6
# Swaps try before the exact solver. They get these steps, and this fraction of the solver's last effort.
LEAST_SWAPS, MOST_SWAPS_PER_CENTER = 10, 50
SWAP_FRACTION_OF_SOLVER = 0.3
# The radius shrinks from stage to stage, so the last cover is matched to new circles at this many times it.
MATCHING_RADIUS = 1.02
# A dominated point is dropped after so many rounds, and one more for every so many that have run.
# The wait must grow, or the same points could leave and return for ever.
IDLE_ROUNDS, ROUNDS_PER_EXTRA_IDLE_ROUND = 2, 40

# Prices.
# With fewer centers than the first, the exact solver soon proves more than prices can. With more than the
# second, it takes seconds to choose the scattered points that they start from.
LEAST_P_FOR_PRICES, MOST_P_FOR_PRICES = 22, 1500
# Prices rarely prove a smaller gap than this, so they take over from a slow stage only at a wider one.
GAP_FOR_PRICES = 0.09
# The first radius to price lies this gap below the best one, and at most so many times the bound.
FIRST_PRICED_GAP, FIRST_PRICED_RISE = 0.15, 1.5
# The next is estimated from the circles needed, divided by p. Outside this range the estimate is poor.
PRICED_RATIO_RANGE = (0.85, 1.5)
# It stays this fraction below that estimate, and above the bound, so that each proof gains something.
PRICED_MARGIN = 0.001
# The gradient steps of one round.
PRICE_STEPS = 160
# Along roads, routing makes a round slow. The steps are then repeated, for this fraction of that effort.
PRICE_STEP_FRACTION, MOST_PRICE_REPEATS = 0.5, 6
# There no points are added if the radius has fallen below this fraction of the last, to get a bound sooner.
REPRICED_RADIUS = 0.98
# Points are added up to the first workload, and thinned above the second, which delays Stop by a second.
PRICED_WORKLOAD, LARGEST_PRICED_WORKLOAD = 1_000_000, 1_600_000
# Points spread so many radii apart give a bound within a few percent of the best that prices can.
PRICED_SPACING, MOST_SPREAD_POINTS = 0.4, 25_000
# Further points come from a pool: a random sample of the demand, and points spread so many radii apart.
POOL_PER_CENTER, SMALLEST_POOL, LARGEST_POOL = 150, 1500, 30_000
POOL_SPACING = 0.1
# Scattered points are chosen among so many of the pool.
SCATTER_POOL = 3000
# Bisection finds the radius that the hexagon bound proves to this precision. A fine measure has this effort.
AREA_PRECISION, AREA_EFFORT = 0.002, 0.3
# Pricing ends if the hexagon bound is this fraction ahead of it, which later rounds never make up.
HOPELESS_PRICE_GAP = 0.08
# It also ends after so many rounds in a row that each raise the circles needed by less than these fractions.
STALLED_ROUNDS = 5
LEAST_PRICE_GAIN, LEAST_PRICE_GAIN_ON_POINTS = 0.004, 0.0005
# A point is dropped if its price is below this fraction of the mean, and it is covered so many times over.
WORTHLESS_PRICE, WELL_COVERED = 1e-3, 1.03
# That needs more than so many points for each circle. Among fewer, the same ones leave and return.
PRICED_POINTS_PER_CIRCLE = 12
# In a fractional cover, a smaller use of a circle is noise, and so is a smaller shortfall at a point.
LEAST_USE, LEAST_SHORTFALL = 1e-4, 0.01

# The search by swaps among listed circles, which takes turns with the space's own local search.
# The swaps get so many times the local search's effort: on a sparse problem, and on any other discrete one.
SPARSE_SWAP_RATIO, DISCRETE_SWAP_RATIO = 8.0, 1.0
# They first try for a radius this fraction below the best. Each failure halves that, down to the second.
FIRST_REDUCTION, LEAST_REDUCTION = 0.12, 0.002
# Each failure also multiplies the swaps allowed, from so many for each center up to the most.
REDUCTION_SWAPS_PER_CENTER, REDUCTION_SWAPS_GROWTH, MOST_REDUCTION_SWAPS = 4.0, 1.4, 10_000
# A run that is proved with less effort than the second goes on trying for a radius this fraction smaller.
LAST_REDUCTION, QUICK_RUN_EFFORT = 1e-5, 2.0

# The search for covers of a sample of the demand, which replaces those swaps where p is large.
# With fewer centers, the local search alone tries most ways to divide them among a region's parts.
LEAST_P_FOR_SAMPLES = 20
# It gets so many times the local search's effort.
SAMPLE_RATIO = 2.0
# It cannot beat a honeycomb, so it stops at so many times the radius that the demand's area proves.
HONEYCOMB_RADIUS = 1.16
# The first sample's points are so many radii apart. Each finer sample multiplies that by the second.
SAMPLE_SPACING, SAMPLE_REFINEMENT = 0.3, 0.7
# To list the circles of more points takes seconds.
LARGEST_SAMPLE = 16_000
# Each radius tried is this fraction below the last one covered. A failure halves the step, down to the least.
FIRST_SAMPLE_STEP, LEAST_SAMPLE_STEP = 0.04, 0.004
# Before any failure, a cover found in this fraction of the swaps allowed doubles the step, up to the largest.
EASY_SWAP_FRACTION, LARGEST_SAMPLE_STEP = 0.15, 0.16
# A new sample is taken once the radius falls below this fraction of the one that the last was taken for.
RESAMPLED_RADIUS = 0.8
# A try fails after so many swaps for each center. Each failure multiplies that by the second.
SAMPLE_SWAPS_PER_CENTER, SAMPLE_SWAPS_GROWTH = 12, 1.5
# So many swaps are made before the proof gets its turn again.
SWAPS_PER_MOVE = 2000

# The fewest centers. The search tries one count at a time, its *target*, below that of the best cover.
# It gets so many times the proof's effort: less among finitely many radii, where the proof finds covers too.
COUNT_SEARCH_RATIO, DISCRETE_COUNT_SEARCH_RATIO = 1.5, 0.3
COUNT_HEAD_START = 0.1
# If area alone needs n circles, a honeycomb takes 1.21 n, and 1.5 times the root of n more along the edge.
HONEYCOMB_DENSITY, HONEYCOMB_RIM = 1.21, 1.5
# The first target is at least this fraction of the greedy cover, which has less than twice what is needed.
FIRST_TARGET_FRACTION = 0.55
# After a success, the next target is at most this fraction of the new count.
NEXT_TARGET_FRACTION = 0.99
# A target of at least this fraction of the best cover starts from that cover, less some centers.
THINNING_FRACTION = 0.97
# A raised target starts from the last target's placement, if that has at least this fraction of its centers.
GROWING_FRACTION = 0.85
# A target gets at least so many moves: more if its radius is below so many times the reach.
NEAR_MISS, NEAR_MISS_TRIES, FAR_MISS_TRIES = 1.04, 4, 2
# It is raised unless its excess over the reach falls to this fraction within so much effort for each center.
HOPEFUL_MISS, TARGET_PATIENCE = 0.8, 0.01
# Meanwhile centers are added to it until it covers, by this factor at a time. Larger steps add needless ones.
TOP_UP_GROWTH = 1.015
