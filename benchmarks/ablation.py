"""Leaves out each technique and rule in turn, and tells on how many graphs each one wins."""

import math
import statistics
from collections.abc import Iterable, Iterator
from pathlib import Path

from benchmarks.graphs import Named, expected_rows
from benchmarks.measuring import OURS, Case
from benchmarks.sides import Run, Solve
from cliquegpu.routes.techniques import SWITCHES
from cliquegpu.run.switches import switched_off

SUITE = "ablation"
CONTROL = "nothing, with another seed"
_OPTIONS = {"time_limit": 1.5, "threads": 1}
_FOLDERS = ("benchmark", "weighted", "wild", "applications", "hard")

# Differences that count: shares of the weight and the bound, and factors on the seconds.
_WEIGHT, _BOUND, _PROOF, _TO_BEST = 0.001, 0.01, 1.5, 5
_UNNOTICED_SECONDS = 0.001


class _Asked(set):
    """It switches nothing off, and notes what takes the problem."""

    def __contains__(self, name: object) -> bool:
        self.add(name)
        return False


class _Whole(Solve):
    def __call__(self, run: Run) -> dict[str, float]:
        with switched_off(asked := _Asked()):
            figures = super().__call__(run)
        self.asked = set(asked)
        return figures


def _sides() -> dict:
    whole = _Whole()

    def without(name: str):
        def side(run: Run) -> dict[str, float]:
            with switched_off({name}):
                return Solve()(run) if name in whole.asked else {}

        return side

    def control(run: Run) -> dict[str, float]:
        return Solve(seed=run.instance.seed + 10**6)(run)

    return {OURS: whole, CONTROL: control} | {name: without(name) for name in SWITCHES}


def cases(folder: Path, families: Iterable[str]) -> list[Case]:
    def case(name: str, graph: Named, **options: object) -> Case:
        figures = "weight bound seconds seconds_to_best"
        return Case(name, graph, _sides(), _OPTIONS | options, figures, runs=1)

    weighted = "C500.9 C2000.9 MANN_a45 brock400_2 frb45-21-1 frb59-26-1 keller5 p_hat500-3"
    small = "brock200_1 keller4 p_hat500-2 san400_0.7_1 sanr200_0.9"
    return [
        *(case(name, Named(name)) for name in _shared_graphs(folder)),
        *(case(name, Named(name)) for name in (f"family/{one}" for one in families)),
        *(
            case(name, Named(name))
            for name in ("2 x benchmark/keller6", "2 x benchmark/frb45-21-1")
        ),
        *(case(name, Named(name)) for name in ("gnp 8000 0.03", "power-law 100000")),
        case("a network with a hard core", Named("gnp 1000 0.9 + power-law 100000")),
        case("a small call", Named("gnp 100 0.5"), calls=200),
        *(
            case(f"{one} with weights", Named(f"benchmark/{one}", "mod200"))
            for one in weighted.split()
        ),
        *(
            case(f"{one} with edge weights", Named(f"benchmark/{one}", edge_weights="mod200"))
            for one in small.split()
        ),
        *(
            case(f"{one} by exact", Named(f"benchmark/{one}"), algorithm="exact")
            for one in ("brock200_1", "gen400_p0.9_65", "p_hat700-2", "san400_0.9_1")
        ),
        case("mesh-fandisk by tabu", Named("applications/mesh-fandisk"), algorithm="tabu"),
    ]


def _shared_graphs(folder: Path) -> Iterator[str]:
    """Those that both applications/ and hard/ have come once."""
    seen = set()
    for name in _FOLDERS:
        for row in expected_rows(folder / name):
            graph = row.get("graph") or row["file"].removesuffix(".gz").removesuffix(".xz")
            if graph not in seen:
                seen.add(graph)
                yield f"{name}/{graph}"


def summary(rows: list[dict]) -> list[str]:
    """A Markdown table. A technique wins on a graph if the run is worse without it."""
    by_case: dict[str, dict[str, dict]] = {}
    for row in rows:
        for side, samples in row["samples"].items():
            middle = statistics.mean if row["figure"] in ("weight", "bound") else statistics.median
            by_case.setdefault(row["case"], {}).setdefault(side, {})[row["figure"]] = middle(
                samples
            )
    lines = ["| Left out | Takes | Wins | Loses | Its clearest wins |", "|---|--:|--:|--:|---|"]
    for name in (CONTROL, *SWITCHES):
        margins = {
            case: _margin(sides[OURS], sides[name])
            for case, sides in by_case.items()
            if name in sides
        }
        wins = sorted((case for case in margins if margins[case] >= 1), key=margins.get)[::-1]
        losses = sum(margin <= -1 for margin in margins.values())
        named = ", ".join(case.rpartition("/")[2] for case in wins[:3])
        lines.append(f"| {name} | {len(margins)} | {len(wins)} | {losses} | {named} |")
    return lines


def _margin(whole: dict, without: dict) -> float:
    """How much better the whole is, in units of a difference that counts.

    The weight decides first, then the time of a proof, the bound, and the time to the best.
    """

    def slowdown(figure: str, factor: float) -> float:
        limit = 2 * _OPTIONS["time_limit"]  # stands for a proof that did not end
        first, second = (min(one[figure], limit) + _UNNOTICED_SECONDS for one in (whole, without))
        return math.log(second / first, factor)

    margins = [
        (whole["weight"] - without["weight"]) / max(abs(whole["weight"]), 1e-300) / _WEIGHT,
        slowdown("seconds", _PROOF),
        (without["bound"] - whole["bound"]) / max(abs(whole["bound"]), 1e-300) / _BOUND,
    ]
    if whole["weight"] == without["weight"] and math.isinf(whole["seconds"]):
        margins.append(slowdown("seconds_to_best", _TO_BEST))
    return next((margin for margin in margins if abs(margin) >= 1), 0)
