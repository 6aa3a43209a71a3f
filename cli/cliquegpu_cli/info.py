"""`cliquegpu info`."""

import json
import logging
import math
from typing import TYPE_CHECKING, Any

import click

from cliquegpu_cli import options
from cliquegpu_cli.messages import reporting
from cliquegpu_cli.reading import Reading, as_input, reads_graphs

if TYPE_CHECKING:
    from cliquegpu.graph.graph import Graph


@click.command()
@options.graph_file
@options.as_json
@reads_graphs
def info(graph_file: str, reading: Reading, as_json: bool) -> None:
    """Say how a graph is read, and what it is like."""
    notices = list[str]()

    def keep(record: logging.LogRecord) -> bool:
        notices.append(record.getMessage())
        return False

    with reporting():
        from cliquegpu.inputs.reading import format_of, read_source
        from cliquegpu.inputs.source import open_source

        (handler := logging.getLogger("cliquegpu").handlers[-1]).addFilter(keep)
        try:
            with open_source(as_input(graph_file), reading.choices) as source:
                graph = read_source(source, format := format_of(source))
            facts = {"format": format, **_facts_of(reading.weighted(graph)), "notices": notices}
        finally:
            handler.removeFilter(keep)
        print(json.dumps(facts) if as_json else _as_text(facts))


def _facts_of(graph: "Graph") -> dict[str, Any]:
    import numpy as np

    from cliquegpu.graph.graph import degrees_of, looped_in
    from cliquegpu.graph.statistics import component_sizes, degeneracy

    def spread(values: Any) -> dict[str, float] | None:
        if values is None or not len(values):
            return None
        ends = {"min": values.min().item(), "max": values.max().item()}
        return ends | {"median": float(np.median(values)), "mean": float(values.mean())}

    degrees, sizes = degrees_of(graph), component_sizes(graph)
    return {
        "vertices": graph.vertex_count,
        "edges": graph.edge_count,
        "density": graph.edge_count / max(math.comb(graph.vertex_count, 2), 1),
        "degrees": spread(degrees),
        "isolated_vertices": int((degrees == 0).sum()),
        "self_loops": len(looped_in(graph)),
        "components": len(sizes),
        "largest_component": int(sizes.max(initial=0)),
        "degeneracy": degeneracy(graph),
        "weights": spread(graph.weights),
    }


def _as_text(facts: dict[str, Any]) -> str:
    from cliquegpu.system.notices import printable

    def shown(value: Any) -> str:
        if isinstance(value, dict):
            return "{min} to {max}, median {median:g}, mean {mean:g}".format(**value)
        return (
            "none" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value)
        )

    lines = [
        f"{key.replace('_', ' ')}: {shown(one)}" for key, one in facts.items() if key != "notices"
    ]
    return "\n".join(lines + [f"notice: {printable(notice)}" for notice in facts["notices"]])
