"""METIS: a line of counts, and then a line for each vertex that lists its neighbours."""

import contextlib
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph.edge_set import EdgeSet, require_room_for_edges
from cliquegpu.graph.graph import Graph, entry_blocks, graph_of, stored_edge_weights
from cliquegpu.inputs.fields import Fields
from cliquegpu.inputs.source import MAX_TITLE_LINES, Source, quote, split_lines, with_spaces
from cliquegpu.inputs.weight_values import to_weights
from cliquegpu.system.errors import InputError

SUFFIXES = (".graph", ".metis")
_Numbers = NDArray[np.int64]


class _NotMetisError(InputError):
    """Unlike damage to the file, it leaves other formats to be tried."""


class _Header(NamedTuple):
    line: int
    vertices: int
    edges: int
    sizes: int
    """This and the next: how many such numbers begin each row."""
    weights: int
    has_edge_weights: bool
    titles: list[tuple[int, str]]


class _Rows(NamedTuple):
    lines: _Numbers
    counts: _Numbers
    numbers: _Numbers


def fits(source: Source) -> bool:
    """Whether the rows list each other, as those of an edge list or a matrix would not."""
    try:
        header = _find_header(source)
        parts, checked_rows, rows_so_far = [], 0, 0
        sample_end = source.sample.text.count("\n")
        for first, text in source.preview():
            parts.append(_rows_of(source, header, first, with_spaces(text, source.separator)))
            rows_so_far += len(parts[-1].counts)
            # Rows that only name later rows decide nothing, so the evidence may come late.
            is_due = first + text.count("\n") > sample_end and rows_so_far > 2 * checked_rows
            if is_due and not source.sample.is_whole:
                if (verdict := _verdict(source, header, parts, is_whole=False)) is not None:
                    return verdict
                checked_rows = rows_so_far
        return bool(_verdict(source, header, parts, is_whole=True))
    except _NotMetisError:
        return False


def _verdict(source: Source, header: _Header, parts: list[_Rows], is_whole: bool) -> bool | None:
    """None if these rows fit METIS, but could as well be something else."""
    rows = _Rows(*map(np.concatenate, zip(*parts, strict=True)))
    if np.count_nonzero(rows.counts) > header.vertices or not header.vertices:
        return False
    verdicts = [
        _weigh(source, header, rows._replace(counts=counts), first_vertex, is_whole)
        for counts in (rows.counts, rows.counts[rows.counts > 0])[: 1 + (0 in rows.counts)]
        for first_vertex in (1, 0)
    ]
    return True if True in verdicts else None if None in verdicts else False


def _weigh(
    source: Source, header: _Header, rows: _Rows, first_vertex: int, is_whole: bool
) -> bool | None:
    try:
        ends = _entries(source, header, rows, first_vertex)
    except InputError:
        return False
    inner = ends[:, ends[1] < len(rows.counts)]
    loops = int(np.count_nonzero(inner[0] == inner[1]))
    could_be_pairs = bool(np.isin(rows.counts, (0, 2)).all())
    if not _is_mutual(inner) or (loops and could_be_pairs and inner.shape[1] - loops <= 8):
        return False
    # A loop may be counted as an edge or not, and may be listed once or twice.
    is_complete = ends.shape[1] == inner.shape[1] and abs(ends.shape[1] - 2 * header.edges) <= loops
    is_named = source.suffix in SUFFIXES
    is_complete &= bool(header.edges) or len(rows.counts) >= header.vertices or is_named
    is_usual = first_vertex == 1 and not loops
    if is_whole and is_complete and (is_usual or is_named or len(rows.counts) > 2):
        return True
    is_telling = inner.shape[1] - loops > 8 or (len(np.unique(rows.counts)) > 3 and is_usual)
    return is_telling or (False if is_whole else None)


def _is_mutual(ends: _Numbers) -> bool:
    return np.array_equal(np.sort(ends[0] << 32 | ends[1]), np.sort(ends[1] << 32 | ends[0]))


def read(source: Source) -> Graph:
    header = _find_header(source)
    for title in header.titles:
        source.note_title(*title)
    vertices, edges = header.vertices, EdgeSet(source.name, header.vertices)
    parts, numbers = [], 0
    for first, text in source.texts():
        if text.isspace() and first > header.line + 2 * vertices + MAX_TITLE_LINES:
            continue  # too late to stand for vertices without neighbours
        parts.append(_rows_of(source, header, first, with_spaces(text, source.separator)))
        numbers += len(parts[-1].numbers) + len(parts[-1].counts)
        require_room_for_edges(source.name, numbers)
    rows = _Rows(*map(np.concatenate, zip(*parts, strict=True)))
    parts.clear()

    # An empty row is a vertex without neighbours, unless the others are enough.
    is_kept = rows.counts > 0
    if np.count_nonzero(is_kept) < vertices and not header.sizes + header.weights:
        is_kept[:vertices] = True
    rows = rows._replace(lines=rows.lines[is_kept], counts=rows.counts[is_kept])
    if len(rows.counts) > vertices:
        raise source.error(
            rows.lines[vertices],
            f"more rows than the {vertices} vertices; an empty line counts as a vertex",
        )
    first_vertex, ends = _numbered_entries(source, header, rows)
    loops = int(np.count_nonzero(ends[0] == ends[1]))
    is_short = ends.shape[1] + loops < 2 * header.edges
    # Half the entries, in all the rows or in rows that list each other, are no sign of a cut.
    is_half = ends.shape[1] == header.edges and (len(rows.counts) == vertices or _is_mutual(ends))
    if is_short and not is_half and source.ends_mid_line:
        ends = ends[:, :-1]  # a cut within a line could turn one edge into another
    (use := source.choices.values).require_no_name(source.name)
    if use.weights and not header.has_edge_weights and ends.size:
        raise source.error(header.line, f"its format code promises no values for {use.option}")
    keeps_weights = use.is_kept and header.has_edge_weights
    weights = rows.numbers[1:][_are_neighbours(header, rows)[:-1]] if keeps_weights else None
    edges.add(ends, use.kept(weights, slice(ends.shape[1])))
    graph = graph_of(
        edges, _weights(source, header, rows), range(first_vertex, first_vertex + vertices)
    )

    if is_short:
        source.check_count(ends.shape[1], 2 * header.edges, "ends of edges", is_half)
    elif edges.others != 2 * graph.edge_count:
        raise InputError(
            f"{source.name}: each edge must be in the rows of both its ends, once; "
            "an empty line counts as a vertex"
        )
    elif not 0 <= header.edges - graph.edge_count <= loops:
        source.note(f"promises {header.edges} edges and has {graph.edge_count}; read them all")
    if header.has_edge_weights and not use.weights:
        use.on_ignored(source.name)
    return graph


def _find_header(source: Source) -> _Header:
    titles: list[tuple[int, str]] = []
    for line, fields in split_lines(1, with_spaces(source.sample.text, source.separator)):
        if fields[0].isdigit() and 2 <= len(fields) <= 4:
            if not all(field.isdecimal() and len(field) <= 30 for field in fields):
                break
            numbers = [int(field) for field in fields]
            code = f"{numbers[2] if len(numbers) > 2 else 0:03}"
            if len(code) > 3 or code.strip("01") or max(numbers) >= 2**62:
                break
            weights = int(code[1]) * max([1, *numbers[3:]])
            return _Header(line, *numbers[:2], int(code[0]), weights, code[2] == "1", titles)  # type: ignore[call-arg, arg-type]
        if fields[0][0] not in "%#":
            titles.append((line, " ".join(fields)))
        if len(titles) > MAX_TITLE_LINES:
            break
    cause = "not METIS: expected a line 'VERTICES EDGES', and maybe a format code"
    raise _NotMetisError(source.error(1, cause))


def _rows_of(source: Source, header: _Header, first: int, chunk: bytes) -> _Rows:
    fields = Fields(chunk)
    numbers = fields.as_integers(np.arange(fields.counts.sum()))
    lines = first + np.arange(len(fields.counts))
    is_row = lines > header.line
    for line in np.unique(lines.repeat(fields.counts)[numbers < 0]).tolist():
        words = fields.of_line(line - first) or ["%"]
        if line > header.line and words[0][0] not in "%#":
            cause = f"expected whole numbers, found {quote(' '.join(words))}"
            raise _NotMetisError(source.error(line, cause))
        is_row[line - first] = False
    return _Rows(lines[is_row], fields.counts[is_row], numbers[is_row.repeat(fields.counts)])


def _numbered_entries(source: Source, header: _Header, rows: _Rows) -> tuple[int, _Numbers]:
    """The first vertex is 1, unless the rows list each other only when it is 0."""
    if not (rows.numbers == header.vertices).any() or not rows.numbers.all():
        with contextlib.suppress(InputError):
            if (ends := _entries(source, header, rows, 0)).size and _is_mutual(ends):
                source.inform("read its vertices as counting from 0")
                return 0, ends
    return 1, _entries(source, header, rows, 1)


def _entries(source: Source, header: _Header, rows: _Rows, first_vertex: int) -> _Numbers:
    """Each row's vertex with each of its neighbours."""
    lead, stride, counts = header.sizes + header.weights, 1 + header.has_edge_weights, rows.counts
    for row in np.flatnonzero((counts < lead) | ((counts - lead) % stride > 0))[:1]:
        raise source.error(rows.lines[row], "the row lacks a weight that the format code promises")
    ends = np.stack([np.arange(len(counts)).repeat(counts), rows.numbers - first_vertex])[
        :, _are_neighbours(header, rows)
    ]
    for row, vertex in ends[:, (ends[1] < 0) | (ends[1] >= header.vertices)].T[:1]:
        source.vertex(rows.lines[row], str(vertex + 1), header.vertices)
    return ends


def _are_neighbours(header: _Header, rows: _Rows) -> NDArray[np.bool_]:
    firsts = rows.counts.cumsum() - rows.counts + header.sizes + header.weights
    places = np.arange(len(rows.numbers)) - firsts.repeat(rows.counts)
    return np.asarray((places >= 0) & (places % (1 + header.has_edge_weights) == 0))


def _weights(source: Source, header: _Header, rows: _Rows) -> _Numbers | NDArray[np.float64] | None:
    if not header.weights or source.choices.skips_weights:
        return None
    if len(rows.counts) < header.vertices:
        raise InputError(f"{source.name}: is cut off after {len(rows.counts)} vertices' weights")
    if header.weights > 1:
        source.note(f"its vertices have {header.weights} weights each; took the first")
    firsts = rows.numbers[rows.counts.cumsum() - rows.counts + header.sizes]
    return to_weights(firsts, range(1, header.vertices + 1))


def holds_numbers(numbers: NDArray[Any] | None) -> bool:
    """As weights. It reads up to 18 digits."""
    if numbers is None:
        return True
    return numbers.dtype == np.int64 and bool(((numbers >= 0) & (numbers < 10**18)).all())


def encode(graph: Graph) -> Iterator[bytes]:
    weights, edges = graph.weights, stored_edge_weights(graph)
    code = 10 * (weights is not None) + (edges is not None)
    yield f"{graph.vertex_count} {graph.edge_count}{f' {code}' if code else ''}\n".encode()
    for vertices, (owners, neighbours) in entry_blocks(graph):
        rows = np.split(neighbours + 1, owners.searchsorted(vertices[1:]))
        for vertex, row in zip(vertices, rows, strict=True):
            if edges:
                row = np.column_stack([row, edges.of(vertex)]).ravel()
            numbers = row.tolist() if weights is None else [weights[vertex], *row.tolist()]
            yield f"{' '.join(map(str, numbers))}\n".encode()
