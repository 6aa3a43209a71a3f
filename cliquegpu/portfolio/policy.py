"""Every constant that steers `auto`, with its reason.

Effort is measured in nanoseconds of one thread, as the costs below estimate them. They are fixed,
since measured ones would make a run depend on the clock.
"""

# The proof.
OPENING_WORK = 60_000  # it runs alone for this long, so that easy graphs need no walkers
LARGEST_CLIQUE_TO_OPEN_WITH = 128  # beyond this size, one node takes milliseconds
LARGEST_NODE = 4_000_000  # clique size times vertices; a larger node would overrun a time limit
PROOF_WORK_COST = 50  # the effort of one unit of the kernel's work
REACH = 60  # it is within reach if it needs at most this many times the effort so far
HEAD_START = 2_000_000_000  # counts as spent already, so that early proofs are within reach too
ESTIMATE_CEILING = 10_000  # times the reach; no run lasts long enough to need a higher estimate

# The proof's share of the effort, while the walkers still improve and once they have stalled.
PROOF_SHARES = {
    "unknown": (0.3, 0.6),  # it is still choosing its order, which may also unlock `repair`
    "within reach": (0.5, 0.75),  # finishing it ends the run
    "out of reach": (0.03, 0.15),  # the estimate may be wrong, and the bound still falls
    "left to others": (0, 0),  # another island runs it
}

# Trials and bonuses.
FIRST_TRIAL = 2_000_000  # short, so that the first choice comes within milliseconds
TRIAL_GROWTH = 1.3  # in each epoch, since longer trials tell strategies apart better
FEWEST_TURNS = 32  # in a trial of the costliest strategy; fewer would not build a clique
MOST_TURNS = 30_000  # in such a trial; more would delay the next choice
BONUS_GROWTH = 0.5  # in each epoch, in multiples of all trials together, as the evidence grows
LARGEST_BONUS = 15  # leaves the trials a sixteenth, in case the leader changes
STALLED_TRIALS = 3  # a strategy that ties the best this often in a row will hardly beat it
SLICES = 2  # the proof's share and the bonus are each cut up, so that neither waits long

# The effort of one step: a fixed part, and a part for each tile of 512 vertices.
TABU_STEP = (70, 30)
WEIGHTED_TABU_STEP = (70, 55)
DLS_STEP = (45, 14)
PENALISED_DLS_STEP = (55, 20)
REPAIR_STEP = (130, 25)
KICK_STEP = (20, 20)  # the second part is for each non-neighbour of an average vertex

# Which strategies a graph gets.
PENALISED_SHARE = 0.75  # of the vertices should carry a penalty, by the rule of Pullan and Hoos
SHORT_DELAY_RATIO = 8  # that rule often overshoots, so a delay this many times shorter runs too
MOST_NON_NEIGHBOURS_FOR_KICKS = 24  # of an average vertex; with more, packed bits are faster
REPAIR_SLACK = 2  # a clique this close to the number of colours suggests that a full one exists
LARGEST_MATRIX = 8192  # vertices; an independent set of a larger sparse graph is sought on lists

# Walkers.
FIRST_ROUND_TURNS = 8  # fewer would spend more time in Python than in the kernel
CPU_ONLY_RATIO = 8  # `kick` and `repair` get this many times fewer walkers: long walks suit them
MOST_CPU_ONLY_WALKERS = 64  # for the same reason, beside a GPU's thousands
WALKERS_ON_LISTS = 2  # on so many vertices, one long walk beats several short ones
MEMORY_SHARE = 1 / 12  # of a GPU, for the first of four batches; two are up to four times as large
