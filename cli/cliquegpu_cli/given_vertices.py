"""The vertices that `--require` and `--initial` name, as the graph's own labels."""

from collections.abc import Sequence

from cliquegpu import InputError
from cliquegpu.graph.graph import Graph


def required_labels(graph: Graph, options: Sequence[str]) -> list[object] | None:
    """An option is one label or, if no vertex has that name, several with commas between."""
    if not options:
        return None
    known = {str(label): label for label in graph.labels}
    names = [
        name
        for option in options
        for name in ([option] if option in known else map(str.strip, option.split(",")))
    ]
    for name in names:
        if name not in known:
            raise InputError(f"--require: the graph has no vertex {name!r:.60}")
    return [known[name] for name in names]


def initial_labels(
    graph: Graph, file: str | None, complement: bool, vertex_cover: bool, form: str | None
) -> list[object] | None:
    """The weight that the file claims does not matter, since the weights may have changed."""
    if file is None:
        return None

    from cliquegpu.api.verify import checked_members, settle_plain
    from cliquegpu.inputs.solution import read_solution

    settle_plain(graph, solution := read_solution(file), form)
    if solution.is_cover and not vertex_cover:
        raise InputError(f"{file}: holds a vertex cover, which only --vertex-cover can start from")
    solution.complement, solution.is_cover = complement, vertex_cover
    return [graph.labels[member] for member in checked_members(graph, solution)]
