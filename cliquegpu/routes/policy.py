"""Every constant that steers the routes and `auto`, with its reason.

Effort is measured in nanoseconds of one thread. It starts from the estimated costs below. A run
that must repeat keeps to them, and any other run corrects them by the clock.
"""

# Which graphs are presolved as lists: any with so few non-neighbours or so low a density of them.
FEWEST_VERTICES = 64  # the search of a matrix proves any smaller graph within milliseconds
MOST_NON_NEIGHBOURS = 8
LOWEST_DENSITY = 1 / 32
MOST_ENTRIES = 20_000_000  # also a denser one whose complement falls apart, up to this size
TIGHT_COVER = 0.45  # of equal weights; edges alone cannot cover so well, and colourings then prune

# Walkers beside a long presolve.
PRESOLVE_ALONE = 0.25  # seconds; most presolves end sooner, and many of those with a proof
EARLY_ROOM = 300  # bytes for each vertex; with less, they could cost presolve its memory
LAST_COVER_STAGES = 2  # of the bound of a run that ends in presolve; more would end it late
EARLY_SHARES = (0.25, 0.75)  # of a single thread, in the first half of the time limit and after it

# The search on lists, which counts work in list entries.
LIST_WORK_COST = 15  # the effort of one entry
KICK_WORK = 2  # for one step of a walker, and as much again for each neighbour
FIRST_TURN = 100_000  # of the walkers; it grows with all that has been spent
LIST_WALKERS = 2  # on so many vertices, one long walk beats several short ones
BRANCHING_SHARES = {"auto": (0.5, 0.02), "exact": (0.85, 0.3)}  # if it may well end, and if not
NARROW_SHARE = 0.85  # of branching, while tables are within its reach
HUGE = 100_000  # vertices; a second flow, or branching, would only delay the walkers
LEAST_SHARE = 0.15  # of the rest, for walkers and for regions; their gains decide the remainder
GAIN_MEMORY = 0.9  # what is left of earlier gains after a round's work
REGIONS_AT_A_TIME = 4  # more would overlap too often
FIRST_REGION, SMALLEST_REGION, LARGEST_REGION = 200, 30, 4000  # vertices

# Matrices for the dense components of a graph on lists.
SMALLEST_MATRIX = 120  # vertices; branching proves a smaller one before a portfolio is set up
LARGEST_TRIAL = 30_000  # vertices; a larger matrix, of over 110 MB, is too costly for a trial
MATRIX_COPIES = 5  # the matrix, its packed form, what the rules leave, the proof's, and spare room
MOST_MATRICES = 16  # at a time, since each has walkers and threads of its own
MATRIX_TRIAL = 25_000  # for each vertex; walkers need about this to build their first sets
LEADER_SHARE = 0.95  # for matrix or lists, whichever has the better set; the other may catch up

# Measuring.
ESTIMATE_WEIGHT = 1_000_000.0  # an estimate counts as much as a measurement of this much effort
METER_MEMORY = 0.9  # the weight that is left to earlier rounds, as a search changes its pace

# The proof.
OPENING_WORK = 60_000  # it runs alone for this long, so that easy graphs need no walkers
LARGEST_CLIQUE_TO_OPEN_WITH = 128  # beyond this size, one node takes milliseconds
NEAR = 40_000_000_000  # a proof that needs no more is worth nearly all of a default run
IMMINENT = 1_000_000_000  # a linear relaxation would hardly end sooner than such a tree
SHARE_BESIDE_AN_IMMINENT_PROOF = 0.05  # so it gets only this part of the proof's work
EARLY = 50  # until the run has spent this part of what the proof needs, walkers come first
REACH = 60  # it is within reach if it needs at most this many times the effort so far
HEAD_START = 2_000_000_000  # counts as spent already, so that early proofs are within reach too
ESTIMATE_CEILING = 10_000  # times the reach; no run lasts long enough to need a higher estimate
ESTIMATE_PATIENCE = 20  # times the effort of an estimate that hit its limit, until the next one

# The forecast, which spares a large graph the set-up of a hopeless proof.
MOST_VERTICES_TO_TRY = 4096  # up to here, the set-up takes a few tenths of a second at most
HOPELESS = 10**13  # about three hours, for only those nodes that no reasoning could prune
WIDEST_GAP = 500  # colours; reasoning closes neither this gap, nor one as large as the clique
FORECAST_PART = 4  # it follows only the last quarter of a node's branches, which steadies it
FORECAST_WALKS = 4  # a plain case shows in nearly every walk

# The proof's share of the effort, while the walkers still improve and once they have stalled.
PROOF_SHARES = {
    "unknown": (0.65, 0.75),  # it is still choosing its order, and may well turn out to be near
    "doubtful": (0.25, 0.6),  # it looks hopeless, but its order may still unlock `repair`
    "early": (0.2, 0.5),  # it is near, but a better incumbent costs little and shortens it
    "near": (0.75, 0.85),  # the walkers need only supply the incumbent
    "within reach": (0.5, 0.75),  # finishing it ends the run
    "relaxing": (0.05, 0.5),  # it is not near, but its linear relaxation is still to be tried
    "out of reach": (0.03, 0.15),  # the estimate may be wrong, and the bound still falls
    "hopeless": (0, 0),  # it is not even set up
    "left to others": (0, 0),  # another island runs it
}

# Trials and bonuses.
FIRST_TRIAL = 2_000_000  # short, so that the first choice comes within milliseconds
TRIAL_GROWTH = 1.3  # in each epoch, since longer trials tell strategies apart better
FEWEST_TURNS = 32  # in a trial of the costliest strategy; fewer would not build a clique
MOST_TURNS = 30_000  # in such a trial; more would delay the next choice
NOMINAL_WALKERS = 64  # those turns count for at least so many, or trials would be too short
BONUS_GROWTH = 0.5  # in each epoch, in multiples of all trials together, as the evidence grows
LARGEST_BONUS = 15  # leaves the trials a sixteenth, in case the leader changes
STALLED_TRIALS = 3  # a strategy that ties the best this often in a row will hardly beat it
SLICES = 2  # the proof's share and the bonus are each cut up, so that neither waits long

# The effort of one step: a fixed part, and a part for each tile of 512 vertices.
TWO_STAGE_STEP = (45, 14)
TABU_STEP = (70, 30)
WEIGHTED_TABU_STEP = (70, 55)
DLS_STEP = (45, 14)
PENALISED_DLS_STEP = (55, 20)
REPAIR_STEP = (130, 25)
KICK_STEP = (20, 20)  # the second part is for each non-neighbour of an average vertex

# Which strategies a graph gets.
TENURE_RATIO = 2  # structured graphs can trap a search at the tenures that suit random ones
PENALISED_SHARE = 0.75  # of the vertices should carry a penalty, by the rule of Pullan and Hoos
SHORT_DELAY_RATIO = 8  # that rule often overshoots, so a delay this many times shorter runs too
MOST_NON_NEIGHBOURS_FOR_KICKS = 24  # of an average vertex; with more, packed bits are faster
REPAIR_SLACK = 2  # a clique this close to the number of colours suggests that a full one exists

# Walkers.
FIRST_WALKERS = 4  # few, deep walks find good cliques first; a repeating run starts with these
FIRST_WALKERS_FOR_A_THREAD = 2  # any other run starts with enough to keep its threads busy
WALK_DEPTH = 10  # a batch of w doubles once each has made this many steps times w, for each vertex
FIRST_ROUND_TURNS = 8  # fewer would spend more time in Python than in the kernel
LONG_WALK_RATIO = 8  # `kick` and `repair` get this many times fewer walkers: long walks suit them
MOST_LONG_WALKERS = 64  # for the same reason, beside a GPU's thousands
MEMORY_SHARE = 1 / 12  # of a GPU, for the first of four batches; two are up to four times as large
