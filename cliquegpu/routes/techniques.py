"""The one table of techniques: the name of each, how to start it, its share, and what it takes.

A share is a part of the effort that the rows above have left, so a row with the share 1 runs alone
until it has finished. In every row, `on` is the stage, `it` is the technique, and `job` is its job.
"""

import math
from collections.abc import Callable

from cliquegpu.backends import devices
from cliquegpu.bounds.covers import Covers
from cliquegpu.bounds.list_relaxation import ListRelaxation
from cliquegpu.exact.branch_and_cut import BranchAndCut
from cliquegpu.exact.components import ComponentProofs
from cliquegpu.exact.edge_proof import EdgeProof
from cliquegpu.exact.forecast import Forecast
from cliquegpu.exact.helper_walkers import HelperWalkers
from cliquegpu.exact.priced_search import PricedBranching
from cliquegpu.exact.proof import Plan, Proof
from cliquegpu.exact.roots import RootProofs, RootScan
from cliquegpu.exact.search import ExactSearch
from cliquegpu.heuristics.anneal import gpu_for_sweeps
from cliquegpu.heuristics.chains import EjectionChains, LongChains
from cliquegpu.heuristics.combining import Combining
from cliquegpu.heuristics.dls import Dls
from cliquegpu.heuristics.focused import FocusedKicks
from cliquegpu.heuristics.gpu_annealing import GpuAnnealing
from cliquegpu.heuristics.kick import Kick, KicksOnLists
from cliquegpu.heuristics.regions import Regions
from cliquegpu.heuristics.repair import Repair
from cliquegpu.heuristics.strategies import BatchStrategy, ChainStrategy
from cliquegpu.heuristics.sweeps import Sweeps
from cliquegpu.heuristics.tabu import Tabu
from cliquegpu.heuristics.two_stage import TwoStageTabu, settings_for
from cliquegpu.presolve import stages
from cliquegpu.presolve.stages import Presolve
from cliquegpu.routes.component_matrices import ComponentMatrices
from cliquegpu.routes.edge_weighted import EDGE_TREE, EdgePortfolio
from cliquegpu.routes.gpu_strategies import strategies_on_gpu
from cliquegpu.routes.lists import ListSearch
from cliquegpu.routes.matrix import TREE, MatrixPortfolio, MatrixProof, Opening
from cliquegpu.routes.network import Core, Network
from cliquegpu.routes.presolved import MatrixRules, WholeGraph
from cliquegpu.routes.turns import Share, Technique, Turns
from cliquegpu.run import costs
from cliquegpu.run.job import Job
from cliquegpu.run.search import Search
from cliquegpu.system.errors import INT64_MAX
from cliquegpu_kernels.cpu.presolve.layout import MATRIX_RULES


def _all(*_: object) -> float:
    return 1


def _is_time_for_a_gpu(on: Turns, has_near_proof: bool = False) -> bool:
    """A named card starts at once. Another waits longer if a proof may end before it helps."""
    if on.job.device == "cpu" or on.job.must_repeat:
        return False
    wait = devices.GPU_AFTER * (10 if has_near_proof else 1)
    return devices.names_gpu(on.job.device) or on.round.seconds >= wait


# `auto` on a matrix. The tree's shares are for while the walkers improve, and once they stall.

_TREE_SHARES = {
    "waiting": (0, 0),  # some walkers have had no turn yet
    "unknown": (0.65, 0.75),  # it is still choosing its order, and may well turn out to be near
    "doubtful": (0.25, 0.6),  # it looks hopeless, but its order may still unlock `repair`
    "early": (0.2, 0.5),  # it is near, but a better incumbent costs little and shortens it
    "near": (0.85, 0.92),  # the walkers need only supply the incumbent
    "within reach": (0.5, 0.75),  # finishing it ends the run
    "out of reach": (0.03, 0.15),  # the estimate may be wrong, and the bound still falls
    "hopeless": (0, 0),  # it is not even set up
    "left to others": (0, 0),  # another island runs it
}


def _tree_share(on: MatrixPortfolio, _: object = None) -> float:
    return _TREE_SHARES[on.outlook][on.is_stalled]


def _cutting_share(on: MatrixPortfolio, it: BranchAndCut) -> float:
    if on.forecast.is_imminent and it.effort > 10 * costs.MS:  # an easy root is solved by then
        return 0.04 * _tree_share(on)
    if it.is_branching:
        return 0.8
    if on.outlook == "within reach":
        return 0.7 if on.is_weighted else 0.5
    if on.outlook == "out of reach":  # so its root is the only hope of a proof
        return 0.7 if on.is_weighted else (0.05, 0.5)[on.is_stalled]
    return _share_of_a_root(on) * _tree_share(on)


def _share_of_a_root(on: MatrixPortfolio | MatrixProof) -> float:
    """Of the linear relaxation, within a proof. Without weights it seldom pays."""
    return 0.5 if on.is_weighted else 0.04


ON_A_MATRIX: list[Technique[MatrixPortfolio]] = [
    Technique(
        "opening",
        start=lambda on, job: Opening(on.proof),
        share=_all,
        takes=lambda on: on.suits_an_opening,
    ),
    Technique(
        "tabu",
        start=lambda on, job: BatchStrategy(Tabu(), favoured_from=0),
        share=Share.BY_RESULTS,
        takes=lambda on: on.is_weighted,
    ),
    Technique(
        "two-stage tabu",
        start=lambda on, job: BatchStrategy(
            TwoStageTabu(settings_for(on.graph)), favoured_from=INT64_MAX if on.suits_kicks else 0
        ),
        share=Share.BY_RESULTS,
        takes=lambda on: not on.is_weighted,
    ),
    Technique(  # structured graphs can trap a search at the tenures that suit random ones
        "two-stage tabu with long tenures",
        start=lambda on, job: BatchStrategy(
            TwoStageTabu(settings_for(on.graph, stretch=2)), "two-stage tabu with long tenures"
        ),
        share=Share.BY_RESULTS,
        takes=lambda on: not on.is_weighted,
    ),
    Technique("dls", start=lambda on, job: BatchStrategy(Dls()), share=Share.BY_RESULTS),
    Technique(
        "dls with penalties",
        start=lambda on, job: BatchStrategy(Dls(on.delay), f"dls with penalty_delay={on.delay}"),
        share=Share.BY_RESULTS,
        takes=lambda on: not on.is_weighted,
    ),
    Technique(
        "kick",
        start=lambda on, job: BatchStrategy(Kick(), favoured_from=0, walks_long=True),
        share=Share.BY_RESULTS,
        takes=lambda on: on.suits_kicks,
    ),
    Technique(
        "repair",
        start=lambda on, job: BatchStrategy(
            Repair(on.proof.classes or []), favoured_from=on.nearly_full_weight, walks_long=True
        ),
        share=Share.BY_RESULTS,
        takes=lambda on: on.suits_repair,
    ),
    Technique(
        "chains",
        start=lambda on, job: ChainStrategy(),
        share=Share.BY_RESULTS,
        takes=lambda on: on.suits_chains,
    ),
    Technique(
        "forecast",
        start=lambda on, job: Forecast(job, on.proof, on.scheduler),
        share=lambda on, it: 1 if on.has_tried_all and it.is_outdated_by(on.incumbent) else 0,
    ),
    Technique(
        "walkers on the GPU",
        start=strategies_on_gpu,
        share=Share.ON_THE_GPU,
        takes=lambda on: _is_time_for_a_gpu(on, on.forecast.is_near),
    ),
    Technique(
        "branch and cut",
        start=lambda on, job: BranchAndCut(job, on.proof.upper_bound),
        share=_cutting_share,
        takes=lambda on: on.job.may_prove and on.is_tree_long,
    ),
    Technique(
        TREE,
        start=lambda on, job: Proof(
            on.graph, Plan(threads=job.racing_threads, order="auto"), job.seed, saved=job.saved
        ),
        share=_tree_share,
    ),
]


# `exact` on a matrix.


def _helper_share(on: MatrixProof, it: HelperWalkers) -> float:
    """It falls with the root of the tree's effort, since late gains are rare."""
    if it.is_climbing and on.proof.tree_effort:
        return 0.5
    share = min(1 / 12, 530 / math.sqrt(on.proof.tree_effort + 1))
    return share / 4 if on.is_weighted else share  # they ignore weights


PROOF_ON_A_MATRIX: list[Technique[MatrixProof]] = [
    Technique(
        "helper walkers",
        start=lambda on, job: HelperWalkers(job, on.walkers, on.proof),
        share=_helper_share,
        takes=lambda on: on.walkers,
    ),
    Technique(
        "branch and cut",
        start=lambda on, job: BranchAndCut(job, on.proof.upper_bound),
        share=lambda on, it: 0.9 if it.is_branching else _share_of_a_root(on),
        takes=lambda on: on.is_tree_long,
    ),
    Technique(
        TREE,
        start=lambda on, job: on.new_proof(job, Plan(threads=job.threads, order=job.order)),
        share=_all,
    ),
]


def start_on_a_matrix(job: Job, new_proof: Callable[[Job, Plan], Proof] = ExactSearch) -> Search:
    if job.must_prove:
        return MatrixProof(job, PROOF_ON_A_MATRIX, new_proof)
    return MatrixRules(job, lambda job, greedy_size: MatrixPortfolio(job, ON_A_MATRIX, greedy_size))


# Independent sets on lists.

WIDEST_GAP_TO_FOCUS = 0.004  # of the weight; with a wider one, nearly every place is a loss


def _start_sweeps(on: ListSearch, job: Job) -> Search:
    """In a run that must repeat, a card takes them over. Otherwise it has sweeps of its own."""
    card = gpu_for_sweeps(job, on.graph, on.walkers) if job.must_repeat else None
    return Sweeps(on.sets, job, on.cooling, on.walkers, job.saved, card)


def _cover_share(on: ListSearch, it: Covers) -> float:
    """A quick bound comes first, as it may end the run. Beside a slow one, walkers find a set."""
    if it.is_quick or not on.job.may_walk:
        return 1
    return 0.25 if on.can_afford(costs.PASS_COST) else 0


def _relaxation_share(on: ListSearch, it: ListRelaxation) -> float:
    share = 0.3 if on.is_relaxation_gaining else 0.02
    effort_to_beat_a_cover = 100  # for an entry
    return share if it.effort or on.can_afford(effort_to_beat_a_cover / share) else 0


def _priced_share(on: ListSearch, it: PricedBranching) -> float:
    if it.suited_component() is None:
        return 0
    return 0.85 if it.is_tight else 0.45 * _promise_of(it)


def _promise_of(it: PricedBranching | FocusedKicks) -> float:
    """It falls from 1 to a tenth, once the technique has long been without a gain."""
    patience = 2 * it.effort_to_last_gain + 400 * costs.MS
    return max(min(patience / (it.effort + 1), 1) ** 2, 0.1)


def _share_of_proofs(on: ListSearch) -> float:
    if not on.job.may_prove:
        return 0
    if on.has_large_component:
        return 0.3 if on.job.must_prove else 0.02
    return 0.85 if on.job.must_prove else 0.5


def _branching_share(on: ListSearch, it: ComponentProofs) -> float:
    if it.is_narrow and not on.has_large_component:  # tables are within its reach
        return 0.85
    would_only_delay = on.sets.sizes[it.next_component()] > 30_000 and on.job.may_walk
    return 0 if would_only_delay else _share_of_proofs(on)


def _matrices_share(on: ListSearch, it: ComponentMatrices) -> float:
    """They get the share of their proofs, and nearly all that is for their components' walkers."""
    if not on.job.may_walk:
        return 1
    proofs = _share_of_proofs(on) if it.has_proofs else 0
    return proofs + (1 - proofs) * 0.95 * it.claim


def _combining_share(on: ListSearch, it: Combining) -> float:
    if not it.has_work:
        return 0
    return 0.8 if on.cooling.is_over else 0.1


def _regions_share(on: ListSearch, it: Regions) -> float:
    """From the least while they find nothing, to a half while every batch gains."""
    least = 0.35 if on.is_structured else 0.02  # there, even their rare gains count
    return 0.5 if on.cooling.is_over else least + (0.5 - least) * it.hit_rate


ON_LISTS: list[Technique[ListSearch]] = [
    Technique("covers", start=lambda on, job: Covers(on.sets, job.saved), share=_cover_share),
    Technique(
        "anneal",
        start=_start_sweeps,
        share=Share.BY_RESULTS,
        takes=lambda on: on.has_trials or (on.job.may_walk and on.suits_sweeps),
    ),
    Technique(
        "chains on lists",
        start=lambda on, job: EjectionChains(on.sets, job, on.cooling, on.walkers, job.saved),
        share=Share.BY_RESULTS,
        takes=lambda on: on.has_trials or (on.job.may_walk and not on.suits_sweeps),
    ),
    Technique(
        "long chains",
        start=lambda on, job: LongChains(on.sets, job, on.cooling, on.walkers, job.saved),
        share=Share.BY_RESULTS,
        takes=lambda on: on.suits_long_chains,
    ),
    Technique(
        "kick on lists",
        start=lambda on, job: KicksOnLists(on.sets, job, on.walkers),
        share=Share.BY_RESULTS,
        takes=lambda on: on.suits_kicks,
    ),
    Technique(
        "anneal on the GPU",
        start=lambda on, job: GpuAnnealing(on.sets, job, on.cooling),
        share=Share.ON_THE_GPU,
        takes=lambda on: _is_time_for_a_gpu(on) and not on.is_mostly_matrices,
    ),
    Technique(
        "relaxation",
        start=lambda on, job: ListRelaxation(on.sets, job, job.saved),
        share=_relaxation_share,
        takes=lambda on: on.uses_prices,
    ),
    Technique(
        "focused kick",
        start=lambda on, job: FocusedKicks(on.sets, job, on.walkers, on.relaxation),
        share=lambda on, it: 0.25 * _promise_of(it),
        takes=lambda on: on.job.may_walk and on.relaxation.priced and on.gap <= WIDEST_GAP_TO_FOCUS,
    ),
    Technique(
        "priced branching",
        start=lambda on, job: PricedBranching(on.sets, on.relaxation, job.racing_threads),
        share=_priced_share,
        takes=lambda on: on.job.may_prove and on.relaxation.priced,
    ),
    Technique(
        "branch and reduce",
        start=lambda on, job: ComponentProofs(on.sets, job, on.is_proved_as_a_matrix),
        share=_branching_share,
        takes=lambda on: on.job.may_prove,
    ),
    Technique(
        "component matrices",
        start=lambda on, job: ComponentMatrices(on, job, start_on_a_matrix),
        share=_matrices_share,
        takes=lambda on: on.gets_a_matrix.any(),
    ),
    Technique(
        "combining",
        start=lambda on, job: Combining(on.sets),
        share=_combining_share,
        takes=lambda on: on.job.may_walk,
    ),
    Technique(
        "regions",
        start=lambda on, job: Regions(on.sets, job, on.relaxation),
        share=_regions_share,
        takes=lambda on: on.job.may_walk,
    ),
]

_PRESOLVE_SHARES = {"alone": 1, "promising": 0.85, "on trial": 0.5, "fruitless": 0.1, "too late": 0}

DURING_PRESOLVE: list[Technique[WholeGraph]] = [
    Technique(
        "presolve",
        start=lambda on, job: Presolve.of_problem(on.graph, job.saved, on.sets.components),
        share=lambda on, it: _PRESOLVE_SHARES[on.presolve_outlook],
        takes=lambda on: on.presolve,
    ),
    *ON_LISTS,
]


# Cliques of a sparse graph. Its core gets the algorithm, and so `auto` the rows for a matrix.

ON_A_NETWORK: list[Technique[Network]] = [
    Technique("root scan", start=lambda on, job: RootScan(on.roots), share=_all),
    Technique(
        "core",
        start=Core,
        share=_all,
        takes=lambda on: not on.is_past_core and on.incumbent < on.upper_bound,
    ),
    Technique(
        "roots",
        start=lambda on, job: RootProofs(job, on.roots, on.incumbent),
        share=_all,
        takes=lambda on: on.job.may_prove,
    ),
]


# Edge weights. The walkers' share falls from the first figure to the second, as they tie the best.

_EDGE_WALKER_SHARES = {
    "alone": (1, 1),
    "aid": (0.5, 0.03),
    "first second": (0.6, 0.4),
    "later": (0.9, 0.15),
}


def _edge_walker_share(on: EdgePortfolio, _: object) -> float:
    most, least = _EDGE_WALKER_SHARES[on.role_of_walkers]
    return max(most * 0.7**on.ties, least)


WITH_EDGE_WEIGHTS: list[Technique[EdgePortfolio]] = [
    Technique(
        "edge tabu",
        start=lambda on, job: BatchStrategy(on.tabu, "tabu"),
        share=_edge_walker_share,
        takes=lambda on: on.job.may_walk and on.is_past_opening,
    ),
    Technique(
        "walkers on the GPU",
        start=strategies_on_gpu,
        share=Share.ON_THE_GPU,
        takes=lambda on: on.has_gpu_beside and on.strategies and _is_time_for_a_gpu(on),
    ),
    Technique(
        EDGE_TREE,
        start=lambda on, job: EdgeProof(
            job.problem, job.threads if job.must_prove else job.racing_threads, job.saved
        ),
        share=_all,
        takes=lambda on: on.proves,
    ),
]


RULES = (
    *MATRIX_RULES,
    *stages.SWITCHES,
    "pruning",
    "colour order",
    "recolouring",
    "MaxSAT reasoning",
    "root batches",
    "odd cycles",
)
"""What can be switched off within the techniques."""
_TABLES = (ON_A_MATRIX, PROOF_ON_A_MATRIX, DURING_PRESOLVE, ON_A_NETWORK, WITH_EDGE_WEIGHTS)
SWITCHES = (*dict.fromkeys(row.name for table in _TABLES for row in table), *RULES)
