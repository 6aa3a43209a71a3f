"""Makes the docs' tables from a record. Each stands between two comments that name it."""

import math
import re
import statistics
from collections.abc import Iterable, Sequence

from benchmarks.measuring import OURS
from benchmarks.plot import draw_curves
from benchmarks.record import ROOT
from cliquegpu.formats.atomic import write_atomically

PUBLISHED = """main dense rates curves proofs weighted-proofs edge-proofs edge-targets sets
applications networks library scaling instructions papers maxclq""".split()  # noqa: SIM905
PAGES = (ROOT / "README.md", ROOT / "docs" / "benchmarks.md")
_BLOCK = re.compile(r"(?s)(<!-- measured: (\S+) -->\n).*?(<!-- end -->)")
_UNITS = {"seconds": " s", "megabytes": " MB", "instructions": " instructions"}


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
    goal = "" if row["is_met"] is None else f"; goal {row['goal']:.4g} {verdict}"
    return f"{row['case']}, {row['figure']}: {values}{ratio}{goal}"


def rendered(text: str, record: dict) -> str:
    return _BLOCK.sub(lambda found: f"{found[1]}{_block(found[2], record)}\n{found[3]}", text)


def publish(record: dict) -> None:
    if lacking := [name for name in PUBLISHED if name not in record["suites"]]:
        raise SystemExit(f"the record lacks the suites {', '.join(lacking)}")
    for page in PAGES:
        write_atomically(page, [rendered(page.read_text(), record).encode()])
    draw_curves(record["suites"]["curves"]["rows"], ROOT / "docs" / "quality-against-time.svg")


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
