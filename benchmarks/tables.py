"""Makes the docs' tables from a record. Each stands between two comments that name it."""

import math
import re
import statistics
from collections.abc import Iterable, Sequence

from benchmarks.cases import SUITES
from benchmarks.measuring import OURS
from benchmarks.plot import draw_curves
from benchmarks.record import RECORDS_APART, ROOT, write
from cliquegpu.inputs.atomic import write_atomically

PUBLISHED = """main dense rates curves proofs weighted-proofs edge-proofs edge-targets sets
applications networks library scaling instructions papers maxclq""".split()  # noqa: SIM905
PAGES = (ROOT / "README.md", ROOT / "docs" / "benchmarks.md")
_BLOCK = re.compile(r"(?s)(<!-- measured: (\S+) -->\n).*?(<!-- end -->)")
_UNITS = {"seconds": " s", "megabytes": " MB", "instructions": " instructions"}
_FIGURES = {
    "speed": "Million steps a second",
    "load": "The card's load in percent",
    "weight": "Weight",
    "seconds": "Seconds",
    "reached": "Share of the runs",
    "megabytes": "Megabytes",
    "commands": "Commands",
}


def number(value: float | None, figure: str = "seconds") -> str:
    if value is None or math.isinf(value):
        return "" if value is None else "-"
    if figure in ("weight", "bound"):
        return f"{value:,.0f}" if value % 1 == 0 or value > 10_000 else f"{value:,.1f}"
    return (
        f"{value:,.0f}"
        if value >= 100
        else f"{float(f'{value:.3g}' if value >= 1 else f'{value:.2g}'):g}"
    )


def as_line(row: dict) -> str:
    values = ", ".join(
        f"{side} {number(one, row['figure'])}" for side, one in row["values"].items()
    )
    ratio = "" if row["ratio"] is None else f"; ratio {row['ratio']:.4g}"
    verdict = "met" if row["is_met"] else "MISSED"
    aim = "" if row["goal"] is None else f"{row['goal']:.4g} "
    goal = "" if row["is_met"] is None else f"; goal {aim}{verdict}"
    return f"{row['case']}, {row['figure']}: {values}{ratio}{goal}"


def rendered(text: str, record: dict) -> str:
    """It leaves alone what is not in the record."""

    def block(found: re.Match[str]) -> str:
        if found[2] in RECORDS_APART:
            content = _apart(found[2], record) if found[2] in record["suites"] else None
        else:
            content = _block(found[2], record) if _is_for_cpu(record) else None
        return f"{found[1]}{content}\n{found[3]}" if content else found[0]

    return _BLOCK.sub(block, text)


def publish(record: dict) -> None:
    """The record of a suite that stands apart is also kept."""
    apart = {name: suite for name, suite in record["suites"].items() if name in RECORDS_APART}
    for name, suite in apart.items():
        measured = {row["case"] for row in suite["rows"]}
        lacking = [case.name for case in SUITES[name] if case.name not in measured]
        if lacking := lacking + suite["left_out"]:
            raise SystemExit(f"the record of the suite {name} lacks {lacking[0]}")
    if not (apart or _is_for_cpu(record)):
        lacking = [name for name in PUBLISHED if name not in record["suites"]]
        raise SystemExit(f"the record lacks the suites {', '.join(lacking)}")
    for page in PAGES:
        write_atomically(page, [rendered(page.read_text(), record).encode()])
    for name, suite in apart.items():
        write(record | {"suites": {name: suite}}, RECORDS_APART[name])
    if _is_for_cpu(record):
        draw_curves(record["suites"]["curves"]["rows"], ROOT / "docs" / "quality-against-time.svg")


def _is_for_cpu(record: dict) -> bool:
    return all(name in record["suites"] for name in PUBLISHED)


def _apart(name: str, record: dict) -> str:
    machine = record["machine"]
    place = f"{machine['cores']} cores ({machine['processor']})"
    if card := machine.get("gpu"):
        place = (
            f"one {card['name']} with driver {card['driver']} and CUDA {card['cuda']}, "
            f"beside {place}"
        )
    version = record["commit"] or record["versions"]["cliquegpu"]
    cells = [
        [
            row["case"],
            _FIGURES[row["figure"]],
            ", ".join(
                f"{side} {number(one, row['figure'])}" for side, one in row["values"].items()
            ),
            "met" if row["is_met"] else "missed",
        ]
        for row in record["suites"][name]["rows"]
    ]
    table = _table(["Case", "Figure", "Measured", "Goal"], cells, "---")
    return f"These figures are for {version}, on {place}.\n\n{table}"


def _block(name: str, record: dict) -> str:
    suites = {name: suite["rows"] for name, suite in record["suites"].items()}
    if name == "machine":
        machine, versions = record["machine"], record["versions"]
        return (
            f"The figures are for commit {record['commit']}, on {machine['cores']} cores of an "
            f"{machine['processor']}, with Python {versions['python']} "
            f"and numba {versions['numba']}."
        )
    if name == "headline":
        return _headline(suites)
    rows = suites[name]
    if name == "papers":
        return _by_paper(rows)
    if name == "maxclq":
        return _pivoted(((row["case"], row["figure"], _beside(row)) for row in rows), "Graph")
    sides = [*dict.fromkeys(side for row in rows for side in row["values"])]
    if len(sides) == 1:
        cells = [
            [row["case"], number(*row["values"].values()) + _UNITS[row["figure"]]] for row in rows
        ]
        return _table(["Case", "Measured"], cells)
    cells = [
        [
            row["case"],
            *(number(row["values"].get(side), row["figure"]) for side in sides),
            _ratio(row),
        ]
        for row in rows
    ]
    return _table(["Case", *sides, "Ahead by" if rows[0]["figure"] == "weight" else "Ratio"], cells)


def _ratio(row: dict) -> str:
    if row["figure"] == "weight" and row["ratio"]:
        return f"{100 * (row['ratio'] - 1):.2f}%"
    return number(row["ratio"] or None)


def _beside(row: dict) -> str:
    ours, printed = row["values"][OURS], row["values"]["printed"]
    return (
        f"{ours:.1f} ({printed:.1f})" if row["figure"] == "weight" else f"{ours:.2f} ({printed:g})"
    )


def _by_paper(rows: list[dict]) -> str:
    cells = [(*row["case"].split(", ")[::-1], _beside(row)) for row in rows]
    groups = (["ant"], ["cdls", "dynamic-ant"], ["kls"], ["lbs1", "lbs2", "lbs3"])
    return "\n\n".join(
        _pivoted((cell for cell in cells if cell[1] in group), "Graph") for group in groups
    )


def _headline(suites: dict[str, list[dict]]) -> str:
    def faster(suite: str) -> str:
        """A peer that missed counts as its time limit, which understates the lead."""
        gains = [
            min(*others, row["time_limit"]) / min(ours, row["time_limit"])
            for row in suites[suite]
            for ours, *others in [row["values"].values()]
        ]
        return f"{statistics.geometric_mean(gains):.2g} times as fast on {len(gains)} graphs"

    sets = suites["sets"]
    level = f"As heavy or heavier on {sum(row['ratio'] >= 1 for row in sets)} of {len(sets)} graphs"
    seconds = number(suites["main"][0]["values"][OURS])
    rows = [
        ["A clique of 78 in C2000.9", "", f"{seconds} s on two cores"],
        ["Large cliques in dense graphs", "NuMVC", faster("dense")],
        ["Proofs", "MoMC, Glasgow", faster("proofs")],
        ["Proofs with edge weights", "MEWCat", faster("edge-proofs")],
        ["Large independent sets in 10 s", "CHILS, NuMVC, annealing", level],
    ]
    return _table(["Task", "Beside the best of", "Result"], rows, "---")


def _pivoted(cells: Iterable[tuple[str, str, str]], corner: str) -> str:
    table: dict[str, dict[str, str]] = {}
    for row, column, text in cells:
        table.setdefault(row, {})[column] = text
    columns = [*dict.fromkeys(column for row in table.values() for column in row)]
    rows = [[name, *(row.get(one, "") for one in columns)] for name, row in table.items()]
    return _table([corner, *columns], rows)


def _table(header: Sequence[str], rows: Iterable[Sequence[str]], rule: str = "--:") -> str:
    lines = [f"| {' | '.join(row)} |" for row in (header, *rows)]
    return "\n".join([lines[0], "|---|" + f"{rule}|" * (len(header) - 1), *lines[1:]])
