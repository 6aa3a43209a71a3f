"""The result of `run`, as a summary for people."""

from fractions import Fraction

from cliquegpu import Result
from cliquegpu.api.progress import as_percentage
from cliquegpu.graph.labels import to_text
from cliquegpu.graph.weight_scale import as_written
from cliquegpu.run.limits import Gap

_LISTED_AT_ONCE = 1 << 16
_STOP_REASONS = {
    "target": "reached the target",
    "optimal": "proved the optimum",
    "gap": "came within the gap",
    "steps": "reached the step limit",
    "time_limit": "reached the time limit",
    "finished": "met the algorithm's own stopping rule",
    "interrupted": "interrupted",
    "max_cliques": "reached --max-cliques",
    "disconnected": "lost the cluster",
    "memory": "ran out of memory",
    "gpu_fault": "lost the GPU",
    "rounding": "proved the optimum of the rounded weights only",
}


def _listed(members: list[object]) -> str:
    """By parts, since a string for each of millions may not fit in the memory that is left."""
    parts = (members[at : at + _LISTED_AT_ONCE] for at in range(0, len(members), _LISTED_AT_ONCE))
    return " ".join(" ".join(map(to_text, part)) for part in parts)


def summary(result: Result, verbose: bool = False) -> str:
    kind = "independent set" if result.complement else "clique"
    members, weight, bound = result.clique, result.weight, f"upper bound is {result.upper_bound}"
    total = Fraction(0)
    if result.cover is not None and result.cover_weight is not None:
        kind, members, weight = "vertex cover", result.cover, result.cover_weight
        total = as_written(weight) + as_written(result.weight)
        bound = f"lower bound is {type(weight)(total - as_written(result.upper_bound))}"
    gap = as_percentage(float(Gap(0, -total).of(result.weight, result.upper_bound)))
    rows = {
        "size": len(members),
        "weight": weight,
        kind: _listed(members),
        "optimal": "yes" if result.optimal else f"not proved; the {bound}",
        **({} if result.optimal else {"gap": gap}),
        "graph": f"{result.vertices} vertices, {result.edges} edges",
        "search": f"{result.algorithm} on {result.device}"
        + (f", {result.walkers} walkers, seed {result.seed}" if result.walkers else ""),
        **({"found by": result.strategy} if result.strategy != result.algorithm else {}),
        **({"route": " > ".join(result.route)} if verbose else {}),
        "steps": result.steps,
        **{
            name: figure if isinstance(figure, int) else f"{figure:.2f}"
            for name, figure in result.statistics.items()
        },
        "time": f"{result.search_seconds:.2f} s, best after {result.seconds_to_best:.2f} s",
        "stopped": _STOP_REASONS[result.stop_reason],
    }
    if weight == len(members) and not result.edge_weighted:
        del rows["weight"]
    lines = [f"{name}: {value}" for name, value in rows.items()]
    if result.cliques is not None:
        extent = "all" if result.stop_reason == "optimal" else "not all"
        lines.append(f"listed: {len(result.cliques)} ({extent})")
        lines += [" ".join(map(to_text, clique)) for clique in result.cliques]
    return "\n".join(lines)
