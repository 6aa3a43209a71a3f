"""`cliquegpu list`."""

import functools
import json
import sys
from collections.abc import Callable, Iterable, Sequence

import click

from cliquegpu_cli import options
from cliquegpu_cli.messages import BAD_USAGE, fail, reporting
from cliquegpu_cli.reading import Reading, reads_graphs


@click.command("list")
@options.graph_file
@click.option(
    "--size", metavar="K", help="All cliques of K vertices, maximal or not. --count also takes all."
)
@click.option("--min-size", type=int, default=1, metavar="N", help="Leave out smaller cliques.")
@click.option("--top", type=int, metavar="K", help="Only the K heaviest, heaviest first.")
@options.require
@options.complement
@click.option("--count", is_flag=True, help="Print only their number.")
@options.threads
@click.option("--json", "as_json", is_flag=True, help="Print each clique as a JSON list.")
@reads_graphs
def list_cliques(
    reading: Reading,
    graph_file: str,
    size: str | None,
    min_size: int,
    top: int | None,
    require: Sequence[str],
    complement: bool,
    count: bool,
    threads: int | None,
    as_json: bool,
) -> None:
    """Print the maximal cliques, or those of one size, one to a line."""
    with reporting():
        from cliquegpu.api.maximal import MaximalListing
        from cliquegpu.api.options import thread_count
        from cliquegpu.api.sized import SizedListing
        from cliquegpu.graph.labels import to_text
        from cliquegpu_cli.given_vertices import required_labels

        threads = thread_count(threads)
        if size is not None and not (
            (size.isdecimal() and int(size[:18]) > 0) or (size == "all" and count)
        ):
            fail(f"--size takes a number from 1 up, or all with --count, not {size!r}", BAD_USAGE)
        if size and (top or min_size != 1):
            fail(
                "--top and --min-size are for maximal cliques, and do not go with --size", BAD_USAGE
            )
        graph = reading.read(graph_file)
        required = required_labels(graph, require)
        batches: Callable[[list[str]], Iterable[Iterable[list[str]]]]
        if size:
            sized, wanted = (
                SizedListing(graph, required, complement),
                None if size == "all" else int(size[:18]),
            )
            if count:
                _print_counts(sized.counts(wanted, threads), wanted, as_json)
                return
            labels, batches = sized.labels, functools.partial(sized.batches, wanted or 0)
        else:
            listing = MaximalListing(graph, min_size, top, required, None, complement)
            if count:
                print(listing.count(threads))
                return
            labels, batches = listing.labels, listing.batches
        names = [json.dumps(label) if as_json else to_text(label) for label in labels]
        separator, line = (", ", "[{}]\n") if as_json else (" ", "{}\n")
        for batch in batches(names):
            print("".join(map(line.format, map(separator.join, batch))), end="", flush=True)


def _print_counts(counts: dict[int, int], size: int | None, as_json: bool) -> None:
    sys.set_int_max_str_digits(0)
    if size:
        print(counts.get(size, 0))
    elif as_json:
        print(json.dumps(counts))
    else:
        print("".join(f"{one} {count}\n" for one, count in counts.items()), end="")
