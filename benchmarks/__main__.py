"""Runs suites of benchmarks. The status is 1 if a goal is missed. Keep the machine idle."""

import argparse
import logging
import shutil
import sys
from pathlib import Path

from benchmarks import ablation, gpu, peers, record, tables
from benchmarks.cases import FAMILIES, SUITES
from benchmarks.graphs import AbsentError
from benchmarks.measuring import Settings, measure

_SUITE_NAMES = (*SUITES, ablation.SUITE)


def _peer(text: str) -> tuple[str, str]:
    name, _, path = text.partition("=")
    if name not in peers.NAMES or not path:
        raise argparse.ArgumentTypeError(f"expected NAME=PATH with one of {', '.join(peers.NAMES)}")
    return name, shutil.which(path) or path


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "python -m benchmarks",
        description=__doc__,
        epilog="peers:\n" + "\n".join(f"  {name:8} {what}" for name, what in peers.NAMES.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add(
        "suites",
        nargs="*",
        metavar="SUITE",
        help=f"{', '.join(_SUITE_NAMES)}; or published, for the manual's",
    )
    add("--graphs", type=Path, default=record.ROOT.parent / "shared" / "graphs", metavar="FOLDER")
    add("--peer", type=_peer, action="append", default=[], metavar="NAME=PATH", help="repeatable")
    add(
        "--against",
        metavar="PYTHON",
        help="compare with its release, by default on the suite quick",
    )
    add("--only", metavar="TEXT", default="", help="only the cases with this in their names")
    add("--runs", type=int, metavar="N", help="of each case, in place of its own number")
    add("--seed", type=int, default=1, help="of the first run, its graph and its relabelling")
    add("--output", type=Path, metavar="JSON", help="save the record, or add these suites to it")
    add("--publish", type=Path, metavar="JSON", help="rewrite the docs' tables and plot from it")
    return parser


def main(words: list[str] | None = None) -> int:
    arguments = (parser := _parser()).parse_args(words)
    names = arguments.suites or ["quick"] * bool(arguments.against)
    names = [one for name in names for one in (tables.PUBLISHED if name == "published" else [name])]
    if unknown := [name for name in names if name not in _SUITE_NAMES]:
        parser.error(f"there is no suite {unknown[0]}; choose from {', '.join(_SUITE_NAMES)}")
    if not (names or arguments.publish):
        parser.error("name a suite, or give --against or --publish")
    if arguments.against and not shutil.which(arguments.against):
        parser.error(f"{arguments.against} is no program")
    settings = Settings(arguments.graphs, dict(arguments.peer), arguments.against, arguments.seed)
    try:
        results = record.new_record(gpu.describe() if gpu.SUITE in names else None)
    except AbsentError as cause:
        print(f"the suite {gpu.SUITE} cannot run: {cause}", file=sys.stderr)
        return 1
    if arguments.output:
        results = record.continued(arguments.output, results)
    missed = 0
    for name in names:
        print(f"\n{name}", flush=True)
        key = f"{name}, against another release" if settings.against else name
        cases = (
            SUITES[name] if name in SUITES else ablation.cases(settings.graphs, FAMILIES.split())
        )
        cases = [case for case in cases if arguments.only in case.name]
        rows, absent = [], set()
        results["suites"][key] = suite = {"seed": settings.seed, "left_out": [], "rows": rows}
        for case in cases:
            for row in measure(case._replace(runs=arguments.runs or case.runs), settings, absent):
                print(f"  {tables.as_line(row)}", flush=True)
                rows.append(row)
            suite["left_out"] = sorted(absent)
            if arguments.output:  # after each case, so that a run that is cut off keeps them
                record.write(results, arguments.output)
        if name == ablation.SUITE:
            print("", *ablation.summary(rows), sep="\n")
        for cause in sorted(absent):
            print(f"  left out {cause}")
        missed += sum(row["is_met"] is False for row in rows)
        missed += len(absent) if name == gpu.SUITE else 0  # it needs no peer, so nothing may lack
        if arguments.output:
            record.write(results, arguments.output)
    if arguments.publish:
        tables.publish(record.read(arguments.publish))
    return int(missed > 0)


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    sys.exit(main())
