"""Every constant that steers the routes and shares out the time, each with its reason.

Effort is in nanoseconds of one thread. It is estimated from what the kernels count, by the costs
below. Where threads race, the scheduler corrects that by the clock.
"""

from typing import NamedTuple

MS, SECOND = 1_000_000, 1_000_000_000

# What the kernels count, as effort.
ENTRY_COST = 15  # an entry of a list
PROOF_COST = 50  # a unit of the work that a proof's kernels count
CALL_EFFORT = 375_000  # what Python adds to the presolve of one small graph, or to one small proof
# One step of a walker: a fixed part, and a part for each tile of 512 vertices.
TWO_STAGE_STEP = (45, 14)
TABU_STEP = (70, 30)
WEIGHTED_TABU_STEP = (70, 55)
DLS_STEP = (45, 14)
PENALISED_DLS_STEP = (55, 20)
REPAIR_STEP = (130, 25)
KICK_STEP = (20, 20)  # the second part is for each non-neighbour of an average vertex

# The lengths of rounds and turns.
ROUND_EFFORT = 30 * MS  # short enough for prompt limits, and long enough to hide Python
STAGE_EFFORT = 15 * MS  # of presolve, between two chances to pause
FIRST_PROOF_ROUND, PROOF_ROUND = 1 * MS, 50 * MS  # short first rounds keep easy proofs fast
FIRST_TURN = 2 * MS  # so that every part has had a trial within a few hundredths of a second
FIRST_STRATEGY_TURN = MS // 2  # a portfolio tries up to seven before a short proof can go on
TURN_GROWTH = 8  # a turn grows with this part of the effort so far, so that switches cost little
STRATEGY_TURN_GROWTH = 100  # a strategy's grows slowly, as its score counts whole turns
FEWEST_STEPS = 32  # of each walker in a turn; fewer would not build a clique
MOST_STEPS = 30_000  # more would delay the next choice
NOMINAL_WALKERS = 64  # those steps count for at least so many, or turns would be too short

# Which graphs are presolved as lists: any with so few non-neighbours or so low a density of them.
FEWEST_VERTICES = 64  # the search of a matrix proves any smaller graph within milliseconds
MOST_NON_NEIGHBOURS = 8
LOWEST_DENSITY = 1 / 32
MOST_ENTRIES = 20_000_000  # also a denser one whose complement falls apart, up to this size


class Budget(NamedTuple):
    edges_for_a_vertex: tuple[int, ...]
    """For each pass of all the rules: the edges that a struction may add for a vertex saved."""
    table_entries: int
    """Of one component, at 8 bytes each. For more, branching is as fast."""


# Presolve.
FOR_A_PROOF = Budget((0,), 1 << 22)  # added edges would widen the tables and loosen the bounds
FOR_WALKERS = Budget((4, 16), 1 << 22)  # tried on a remainder too large to prove
PROMISING_SHARE = 0.85  # of the vertices; if its rules leave more, flow and tables are spared
WORTHWHILE_SHARE = 2 / 3  # it is kept if it leaves at most this share
IN_A_REGION = Budget((0,), 1 << 17)  # many small regions gain more than a few large ones
PRESOLVE_ALONE = 0.25  # seconds; most presolves end sooner, and many of those with a proof
PASS_COST = 150  # effort for an entry, for the first passes of the rules
FRUITFUL_SHARE = 0.3  # of the weight; if they remove less, the later methods seldom gain much
PRESOLVE_TRIAL = 0.08  # of the time limit; flow or tables often solve a graph within that
PRESOLVE_SHARES = {"promising": 0.85, "on trial": 0.5, "fruitless": 0.1}  # it never stops for good
LATENESS = 0.1  # seconds, by which a stage may overrun the limit unnoticed
LONGEST_STAGE = 60  # effort for an entry; one that began later could end the run late

# Which graphs and components become matrices.
LARGEST_MATRIX = 8192  # vertices, for a proof; its renumbering takes too long on more
DENSE_DEGREE = 10  # from this mean on, the rules seldom fire, and packed bits are faster
SMALL_GRAPH = {True: 200, False: 120}  # vertices, by whether all weigh the same; bits prove them
TIGHT_COVER = 0.45  # of equal weights; edges alone cannot cover so well, and colourings then prune
SMALLEST_MATRIX = 120  # vertices; branching proves a smaller one before a portfolio is set up
LARGEST_TRIAL = 30_000  # vertices; a larger matrix, of over 110 MB, is too costly for a trial
MATRIX_COPIES = 5  # the matrix, its packed form, what the rules leave, the proof's, and spare room
MOST_MATRICES = 16  # at a time, since each has walkers and threads of its own
MATRIX_TRIAL = 25_000  # effort for each vertex; walkers need about this to build their first sets
MOST_HITS = 8  # a component's share grows with the hits on its best set, up to so many
STALLED_HITS = 2000  # by here it has fallen back; keller graphs still improve after hundreds
LEADER_SHARES = (
    0.3,
    0.6,
)  # of a matrix with the better set: in trials, and then, as lists gain late
FAVOURED_SHARE = 0.95  # of one so dense that steps on lists are slow
TRAILING_SHARE = 0.03  # of one that has not, since it may catch up

# The search on lists.
BRANCHING_SHARES = {"auto": (0.5, 0.02), "exact": (0.85, 0.3)}  # if it may well end, and if not
LARGEST_TO_PROVE = 1500  # vertices of a component; past that, branching seldom ends
WIDEST_TO_NARROW = 30  # up to this width, branching aims at the tables
NARROW_SHARE = 0.85  # of branching, while tables are within its reach
MOST_STORED_ENTRIES = 20_000_000  # in the graphs on its stack, which then take some 500 MB
HUGE = 30_000  # vertices; branching would only delay the walkers
LARGEST_TO_COVER = 5_000_000  # entries; up to here the bound comes first, as it may end the run
COVER_SHARE = 0.3  # on a larger graph, so that even a short run has a good set
LAST_COVER_STAGES = 2  # when a run ends before its cover; more would end it late
LARGEST_SECOND_FLOW = 500_000  # entries; presolve has bounded the whole, so it adds little
REGION_SHARES = (0.02, 0.5)  # while they find nothing, and while every batch gains
REGIONS_WITH_FEW_EDGES = 0.35  # the least on small structured graphs, where their rare gains count
FIRST_REGION_HITS = 0.3  # the part of their batches that counts as gaining, before they are tried
GAIN_MEMORY = 0.9  # what is left of earlier gains after a round's effort
REGIONS_AT_A_TIME = 4  # more would overlap too often
FIRST_REGION, SMALLEST_REGION, LARGEST_REGION = 200, 30, 4000  # vertices; it adapts within these
COMBINING_SHARES = (0.1, 0.8)  # while it has work: beside a cycle, and after the last
POOL_SIZE = 4  # sets; with more, they differ in a graph that presolve seldom solves
LARGEST_MERGE = 10_000_000  # entries; merging a larger difference by components would end runs late
LARGEST_TO_KICK = 30_000  # vertices; `kick` wins only on smaller graphs, as of MANN or 3-SAT

# The relaxation on lists, and what its prices lead.
PRICES_FROM = 40 * MS  # most graphs that branching can prove take less
RELAXATION_SHARES = {True: 0.3, False: 0.02}  # by whether it is closing the gap
TRIAL_STEPS = 12  # before that is judged; the first only find rows
WORTHWHILE_FALL = 0.1  # of the gap, by the later half of its effort
WIDEST_GAP_FOR_CYCLES = 0.08  # of the weight; without triangles, they would not close a wider one
RELAXATION_COST = 100  # effort for an entry, until it beats a cover
ROUNDING_COST = 60  # effort for a vertex, to make a set of its solution and merge that
WIDEST_GAP_TO_FOCUS, FOCUS_SHARE = 0.004, 0.2  # with a wider gap, nearly every place is a loss
MOST_PRICES_TO_BRANCH = 8  # typical prices in the gap; each multiplies the tree
PRICED_BRANCHING_SHARES = {True: 0.85, False: 0.45}  # of the rest; by whether no loss is allowed
PRICED_PATIENCE, LEAST_PROMISE = 400 * MS, 0.1  # their shares fall without gains, to this part
LARGEST_TO_FILL = 10_000  # vertices; in more, branching errs early and does not get back there
NARROWING_TO_RESTART = 0.1  # of the vertices, which prices must rule out for a new presolve

# Cooling on lists.
FIRST_CYCLE = 20 * MS  # so that an easy target is met at once
FIRST_CYCLE_FOR_AN_ENTRY = 30  # effort; a shorter cycle would hardly be more than its set-up
STEP_EFFORT = 500  # a typical one, which turns those into steps
CYCLE_GROWTH = 5  # the last cycle then has four fifths of the budget
COOLING_SHARE = 0.96  # of the budget; the rest is for combining, and for regions
HANDOVER_COST = 8  # effort for an entry; at least that is left, to take the last cycle's set
NEGLIGIBLE_SHARE = 1e-4  # of the weight; on a huge graph, such a gain is not worth a late end
TRIAL_SHARE = 0.25  # of the budget; a longer cycle goes to the best kind of walker alone
TRIAL_COST = 5000  # effort for an entry; a smaller budget leaves too little to compare walkers
CLOSE_RESULT = 0.003  # `anneal` shares it if so close, where it suits: short cycles underrate it
OPEN_BUDGET = 10  # seconds, which stand for the budget of a run without one
FIRST_COOLED_ROUND, COOLED_ROUNDS = 200_000, 50  # a round grows with that part of the effort so far
PUBLISHING_COST = 30  # effort for an entry between two merges, which then take a few percent
VERTICES_TO_SHARE = 20_000  # on fewer, threads would wait for each other too often to share a set
REPEATING_WALKERS = 2  # on such a graph under a step limit; one long walk beats many short ones
WIDE_SPREAD = 0.3  # weights whose deviation is this part of their mean count as wholly unequal

# Edge weights.
EDGE_PROOF_COST = 1  # effort for a unit of the work that its kernels count
EDGE_TABU_STEP = (100, 0.05)  # a fixed part, and a part for each byte of a row
FEWEST_EDGE_STEPS = (
    1000  # of each walker in a turn; each launch begins by summing its members' rows
)
EDGE_CORE_VERTICES = 2048  # that the walkers get of a sparse graph; their weights take 16 MB
# At most and at least: if walkers only aid a proof, and otherwise in the first second and later.
EDGE_WALKER_SHARES = {"aid": (0.5, 0.03), "early": (0.6, 0.4), "late": (0.9, 0.15)}
EDGE_SHARE_AFTER_A_HIT = 0.7  # a weight that walkers reach again and again is probably the best

# The cliques of a network.
CORE_VERTICES = 4096  # or one root's, if those are more; such a matrix stays in the cache
DENSEST_NETWORK = 1 / 8  # in a denser graph, a root's proof needs more than colourings
MOST_ROOT_PAIRS = 2e10  # of neighbours; for more, walkers on a matrix make better use of a run
FEWEST_ROOTS_FOR_BATCHES = 20  # fewer are proved one by one sooner than that kernel loads
FIRST_LOOK_AT_A_ROOT = 10 * MS  # outside the core, before the core has had its turn

# The parts of a proof.
SHARING_EFFORT = 1 * MS  # a shorter search is not worth a second thread
SHARED_ROUND = 2 * MS  # by the clock, at least; waking the threads would show in a shorter one
REORDERING_EFFORT = 5 * MS  # nor worth a look for a better order
RENUMBERING_EFFORT = 20 * MS  # what a stage of renumbering is charged
COLOURING_EFFORT = 1500 * MS  # for a better order; each class may use a tenth of what is left
REORDERING_RISK = 4  # a marginal order is refused if its tree looks this many times as large
BOUND_EFFORT = 100 * MS  # for a lower bound, since that may delay the end of a run
ESTIMATE_EFFORT = 75 * MS  # fewer random walks are taken where nodes are large
EXACT_WALKERS = 8  # of `exact`; half have penalties, and the halves fill a thread's groups
HELPER_SHARE = 1 / 12  # the most that they get; with weights a quarter, as they ignore those
HELPER_DECAY = 530  # over the root of the tree's effort, since late gains are rare
HELPER_TURN = 100_000  # the least; it finds the best clique of most easy graphs

# The linear relaxation of a matrix. The first two tables are by whether there are weights.
TREE_ALONE = {True: 40 * MS, False: 100 * MS}  # loading HiGHS would slow a shorter proof
ROOT_SHARES = {True: 0.5, False: 0.04}  # of a proof; without weights it seldom pays
CUTTING_SHARE = 0.9  # once it branches, as its root has then proved far tighter than colourings
LARGEST_TO_RELAX = 8192  # vertices; the simplex would not solve a larger root in time
LEAST_GAP = 0.1  # of the bound; the tree closes a smaller one as well
FAR_TIGHTER = 0.25  # its gap must be at most this share of the colouring's
ROOT_EFFORT = 2 * SECOND  # a root that takes longer would leave no time for branching
MOST_CUT_ROUNDS = 2  # in a node other than the root; branching gains more than further cuts

# The proof within a portfolio.
OPENING_EFFORT = 3 * MS  # it runs alone for this long, so that easy graphs need no walkers
LARGEST_CLIQUE_TO_OPEN_WITH = 128  # beyond this size, one node takes milliseconds
NEAR = 40 * SECOND  # a proof that needs no more is worth nearly all of a default run
IMMINENT = SECOND  # a linear relaxation would hardly end sooner than such a tree
SHARE_BESIDE_AN_IMMINENT_PROOF = 0.05  # so it gets only this part of the proof's effort
EARLY = 50  # until the run has spent this part of what the proof needs, walkers come first
REACH = 60  # it is within reach if it needs at most this many times the effort so far
HEAD_START = 2 * SECOND  # counts as spent already, so that early proofs are within reach too
ESTIMATE_CEILING = 10_000  # times the reach; no run lasts long enough to need a higher estimate
ESTIMATE_PATIENCE = 20  # times the effort of an estimate that hit its limit, until the next one

# The forecast, which spares a large graph the set-up of a hopeless proof.
MOST_VERTICES_TO_TRY = 4096  # up to here, the set-up takes a few tenths of a second at most
HOPELESS = 10**4 * SECOND  # about three hours, for only those nodes that no reasoning could prune
WIDEST_GAP = 500  # colours; reasoning closes neither this gap, nor one as large as the clique
FORECAST_PART = 4  # it follows only the last quarter of a node's branches, which steadies it
FORECAST_WALKS = 4  # a plain case shows in nearly every walk

# The proof's share of the effort, while the walkers still improve and once they have stalled.
PROOF_SHARES = {
    "unknown": (0.65, 0.75),  # it is still choosing its order, and may well turn out to be near
    "doubtful": (0.25, 0.6),  # it looks hopeless, but its order may still unlock `repair`
    "early": (0.2, 0.5),  # it is near, but a better incumbent costs little and shortens it
    "near": (0.85, 0.92),  # the walkers need only supply the incumbent
    "within reach": (0.5, 0.75),  # finishing it ends the run
    "relaxing": (0.05, 0.5),  # it is not near, but its linear relaxation is still to be tried
    "out of reach": (0.03, 0.15),  # the estimate may be wrong, and the bound still falls
    "hopeless": (0, 0),  # it is not even set up
    "left to others": (0, 0),  # another island runs it
}

# The strategies of a portfolio.
BONUS_EFFORT = 50 * MS  # the leaders' bonus grows with the root of the effort over this
LARGEST_BONUS = 15  # times the others' shares; it leaves them some, in case the leader changes
STALLED_TURNS = 3  # a strategy that ties the best this often in a row will hardly beat it
TENURE_RATIO = 2  # structured graphs can trap a search at the tenures that suit random ones
PENALISED_SHARE = 0.75  # of the vertices should carry a penalty, by the rule of Pullan and Hoos
SHORT_DELAY_RATIO = 8  # that rule often overshoots, so a delay this many times shorter runs too
MOST_NON_NEIGHBOURS_FOR_KICKS = 24  # of an average vertex; with more, packed bits are faster
CHAIN_DENSITY, MOST_CHAIN_NEIGHBOURS = 0.15, 180  # of non-edges; with more, `tabu` is far faster
CHAINS_FROM = 100 * MS  # setting them up would show in a shorter run
REPAIR_SLACK = 2  # a clique this close to the number of colours suggests that a full one exists

# Their walkers.
FIRST_WALKERS = 4  # few, deep walks find good cliques first; a repeating run starts with these
FIRST_WALKERS_FOR_A_THREAD = 2  # any other run starts with enough to keep its threads busy
WALK_DEPTH = 10  # a batch of w doubles once each has made this many steps times w, for each vertex
FIRST_ROUND_STEPS = 8  # of each walker; fewer would spend more time in Python than in the kernel
LONG_WALK_RATIO = 8  # `kick` and `repair` get this many times fewer walkers: long walks suit them
MOST_LONG_WALKERS = 64  # for the same reason

# GPUs.
MEMORY_SHARE = 0.5  # of what the graph leaves, for all batches; other components may need theirs
GPU_AFTER = 0.1  # seconds that the cores search alone, since loading CuPy slows them
GPU_AFTER_FOR_A_NEAR_PROOF = 1.0  # it will probably end before a GPU could help
GAIN_TO_MOVE = 2  # how many times as fast as the cores a GPU must anneal, to take over from them
VERTICES_FOR_A_CARD = 500_000  # in all walkers of `anneal`; with fewer, it waits between phases
MOST_CARD_WALKERS = 8  # since the CPU sets up each of them, and merges its sets
MOST_MATRICES_ON_A_CARD = 4
