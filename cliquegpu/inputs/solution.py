"""Solution files: DIMACS `.sol`, PACE's `.vc`, the JSON of a result, tables, and plain ones."""

import json
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from cliquegpu.graph.labels import from_text, to_text
from cliquegpu.inputs.atomic import write_atomically
from cliquegpu.inputs.source import (
    MAX_TITLE_LINES,
    Source,
    is_comment,
    open_source,
    quote,
    split_lines,
    suffix_of,
)
from cliquegpu.inputs.spelling import as_cell, from_cells
from cliquegpu.system.errors import InputError

FORMAT_VERSION = 1
TABLE_SUFFIXES = (".csv", ".tsv")
PLAIN_FORMATS = ("vertices", "flags")
_EMPTY = "# the empty set"
_CLIQUE, _INDEPENDENT_SET, _COVER = _TABLE_HEADERS = "clique", "independent_set", "vertex_cover"
_TABLE_HEADER = re.compile(rf'(?im)(^|[,;\t]) *"?({"|".join(_TABLE_HEADERS)})"? *([,;\t]|$)')
_VARIABLE = re.compile(
    r"\w+[#\[(_]?(\d{1,18})[\])]?\s+-?([01])(?:\.0*)?"
)  # as solvers of integer programs write
_JSON_TYPES: dict[str, list[type]] = {
    "format_version": [int],
    "size": [int],
    "weight": [int, float],
    "complement": [bool],
    "edge_weighted": [bool],
    "cover_weight": [int, float, type(None)],
}


@dataclass
class Solution:
    """What a file claims. None stands for what it does not say."""

    name: str
    vertices: list[int | str]
    first_vertex: int | None = None
    weight: float | None = None
    complement: bool = False
    is_cover: bool = False
    vertex_count: int | None = None
    words: list[str] | None = None
    """Those of a plain file. Only the graph can tell if they are vertices, or a flag for each."""
    is_edge_weighted: bool = False
    is_marked: bool = True
    """Whether the file says that it is a solution."""
    has_a_line_for_each: bool = False
    """Whether a plain file has one word on each line, as `write_solution` gives it."""
    record: Mapping[str, Any] | None = None
    """All the keys of a JSON file."""


def to_json(result: Mapping[str, Any]) -> str:
    """`result` holds the fields of a `Result`."""
    return json.dumps({"format_version": FORMAT_VERSION, **result})


def write_solution(
    result: Mapping[str, Any],
    path: str | os.PathLike[str],
    plain: str | None = None,
    labels: Sequence[object] = (),
) -> None:
    """`plain` is one of PLAIN_FORMATS. Flags go by the order of all `labels`."""
    cover = result.get("cover")
    members = result["clique"] if cover is None else cover
    if plain == "flags":
        lines = ["01"[is_in] for is_in in map(set(members).__contains__, labels)]
    elif plain:
        lines = [*map(to_text, members)] or [_EMPTY]
    elif suffix_of(path) == ".json":
        lines = [to_json(result)]
    elif suffix_of(path) in TABLE_SUFFIXES:
        kind = _INDEPENDENT_SET if result["complement"] else _CLIQUE
        lines = [kind if cover is None else _COVER, *map(as_cell, members)]
    elif cover is not None and suffix_of(path) == ".vc":
        lines = [f"s vc {result['vertices']} {len(cover)}", *map(json.dumps, cover)]
    elif cover is not None:
        lines = [
            f"c cliquegpu format_version {FORMAT_VERSION}",
            "c cliquegpu vertex_cover 1",
            f"s cov {len(cover)}",
            *(f"v {json.dumps(vertex)}" for vertex in cover),
        ]
    else:
        lines = [
            f"c cliquegpu format_version {FORMAT_VERSION}",
            f"c cliquegpu complement {int(result['complement'])}",
            *["c cliquegpu edge_weighted 1"] * result["edge_weighted"],
            f"c {result['algorithm']}, seed {result['seed']}, {result['walkers']} walkers, "
            f"{result['steps']} steps, weight {result['weight']}",
            f"s cqu {result['size']}",
            *(f"v {json.dumps(vertex)}" for vertex in result["clique"]),
        ]
    write_atomically(path, (f"{line}\n".encode() for line in lines))


def read_solution(path: str | os.PathLike[str]) -> Solution:
    with open_source(path) as source:
        if source.suffix in TABLE_SUFFIXES and (solution := _parse_table(source)):
            return solution
        text = b"".join(chunk for _, chunk in source.chunks())
    is_json = text.lstrip().startswith(b"{")
    if is_json:
        return _parse_json(source, text)
    is_dimacs = re.search(rb"(?im)^ *([sv] +\S|c +cliquegpu)", text) or not text.strip()
    return _parse_dimacs(source, text) if is_dimacs else _parse_plain(source, text.decode())


def _parse_table(source: Source) -> Solution | None:
    """One column, whose header says what it holds. None without such a header."""
    from cliquegpu.inputs.tables.header import table_of

    if not _TABLE_HEADER.search(source.sample.text):
        return None
    table = table_of(source)
    headers = [
        (row, place, cell.lower())
        for row in range(min(table.height, MAX_TITLE_LINES + 1))
        for place, cell in enumerate(table.row(row))
        if cell.lower() in _TABLE_HEADERS
    ]
    if not headers:
        return None
    row, place, header = headers[0]
    is_one_column, table = len(table.row(row)) == 1, table[row + 1 :]
    names = table.column(place).texts()
    if is_one_column and not table.origin.delimiter:  # a name may hold spaces
        names = [*map(" ".join, table.all_rows())]
    if "" in names:
        raise table.error(names.index(""), f"has no vertex under {header}")
    vertices = [*map(from_text, from_cells(names))]
    return Solution(
        source.name,
        vertices,
        1,
        complement=header == _INDEPENDENT_SET,
        is_cover=header == _COVER,
        is_marked=table.width <= 1 or (is_one_column and not table.origin.delimiter),
    )


def _parse_plain(source: Source, text: str) -> Solution:
    rows = [(line, row.strip()) for line, row in enumerate(text.split("\n"), 1)]
    rows = [(line, row) for line, row in rows if row and not re.match(r"[#%]|c +\S+ ", row + " ")]
    if not rows and text.strip() != _EMPTY:
        raise source.error(1, "the file has only comments; it may be cut off")
    if rows and all(_VARIABLE.fullmatch(row) and not row[0].isdigit() for _, row in rows):
        pairs = [re.findall(r"(\d+)\D*?\s+-?([01])", row)[-1] for _, row in rows]
        return Solution(
            source.name, [int(vertex) for vertex, flag in pairs if flag == "1"], is_marked=False
        )
    rows = [(line, row if '"' in row else re.sub(r"[,;\[\]]", " ", row)) for line, row in rows]
    vertices = [vertex for line, row in rows for vertex in _labels(source, line, row)]
    return Solution(
        source.name,
        vertices,
        words=" ".join(row for _, row in rows).split(),
        is_marked=False,
        has_a_line_for_each=len(vertices) == len(rows),
    )


def _parse_dimacs(source: Source, text: bytes) -> Solution:
    solution = Solution(source.name, [])
    claimed_size = None
    line = 1
    rows = text.split(b"\n")
    for line, fields in split_lines(1, text.lower()):
        match fields:
            case ["c", "cliquegpu", "format_version", version]:
                _check_version(source, source.integer(line, version, "the format version"))
                solution.first_vertex = 1
            case ["c", "cliquegpu", "complement", flag]:
                solution.complement = flag == "1"
            case ["c", "cliquegpu", "edge_weighted", flag]:
                solution.is_edge_weighted = flag == "1"
            case ["c", "cliquegpu", "vertex_cover", flag]:
                solution.is_cover = flag == "1"
            case ["s", "vc", count, size] if claimed_size is None:
                claimed_size = source.integer(line, size, "the size")
                solution.vertex_count = source.integer(line, count, "the vertex count")
                solution.is_cover, solution.first_vertex = True, 1
            case [first, *_] if solution.vertex_count is not None and not is_comment(first):
                solution.vertices += _labels(source, line, rows[line - 1].decode())
            case ["s", _, size] if claimed_size is None:
                claimed_size = source.integer(line, size, "the size")
            case ["v", *vertices] if vertices:
                solution.vertices += _labels(source, line, rows[line - 1].decode().lstrip()[1:])
            case [kind, *_] if kind == "b" or is_comment(kind):  # "b" gives a bound
                pass
            case _:
                found = quote(" ".join(fields))
                raise source.error(line, f"expected one 's cqu SIZE', or 'v VERTEX', found {found}")
    if claimed_size is None:
        raise source.error(line, "the file ends without a line 's cqu SIZE'")
    _check_size(source, claimed_size, solution)
    return solution


def _labels(source: Source, line: int, text: str) -> list[int | str]:
    """Numbers, words, and names in the quotes of JSON."""
    try:
        return [
            json.loads(word)
            if word[0] == '"'
            else int(word)
            if word.isdecimal()
            else from_text(word)
            for word in re.findall(r'"(?:[^"\\]|\\.)*"|\S+', text)
        ]
    except ValueError:
        raise source.error(line, f"expected a vertex, found {quote(text.strip())}") from None


def _parse_json(source: Source, text: bytes) -> Solution:
    try:
        record = json.loads(text)
    except json.JSONDecodeError as error:
        raise source.error(error.lineno, f"not valid JSON: {error.msg}") from None
    except (ValueError, RecursionError):
        raise source.error(1, "the JSON nests too deeply or has too long a number") from None

    for key, kinds in _JSON_TYPES.items():
        if key in record and type(record[key]) not in kinds:
            names = " or ".join(kind.__name__ for kind in kinds)
            raise InputError(f"{source.name}: '{key}' must be of type {names}")
    _check_version(source, record.get("format_version", FORMAT_VERSION))
    key = "clique" if record.get("cover") is None else "cover"
    clique = record.get(key)
    if not isinstance(clique, list) or any(type(vertex) not in (int, str) for vertex in clique):
        raise InputError(f"{source.name}: '{key}' must be a list of vertex numbers or names")
    if key == "cover":
        return Solution(
            source.name, clique, 1, record.get("cover_weight"), is_cover=True, record=record
        )
    solution = Solution(
        source.name, clique, 1, record.get("weight"), record.get("complement", False), record=record
    )
    solution.is_edge_weighted = record.get("edge_weighted", False)
    _check_size(source, record.get("size", len(clique)), solution)
    return solution


def _check_version(source: Source, version: int) -> None:
    if version > FORMAT_VERSION:
        raise InputError(
            f"{source.name}: has format version {version}, and this cliquegpu reads up to "
            f"{FORMAT_VERSION}; upgrade it"
        )


def _check_size(source: Source, claimed: int, solution: Solution) -> None:
    if claimed != len(solution.vertices):
        raise InputError(
            f"{source.name}: claims {claimed} vertices but lists {len(solution.vertices)}"
        )
