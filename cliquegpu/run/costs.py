"""Effort, which is in nanoseconds of one thread: what the kernels' counts cost, and a round's."""

MS, SECOND = 1_000_000, 1_000_000_000

ENTRY_COST = 15  # for an entry of a list
PASS_COST = 150  # for an entry, in the first passes of the rules or in a cover by cliques
PROOF_COST = 50  # for a unit of the work that a proof's kernels count
STEP_EFFORT = 500  # of a typical step of a walker on lists
CALL_EFFORT = 375_000  # that Python adds to the presolve or the proof of one small graph

ROUND_EFFORT = 30 * MS  # short enough for prompt limits, and long enough to hide Python
STAGE_EFFORT = 15 * MS  # of long work such as presolve, between two chances to pause
