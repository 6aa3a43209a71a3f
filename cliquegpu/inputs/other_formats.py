"""Formats that are not read, known by their signs so that none passes for a list of edges."""

import itertools
import re

from cliquegpu.inputs.source import MAX_TITLE_LINES, Source
from cliquegpu.system.errors import InputError

_EXPORT = "save the graph as GraphML or GML"
_AS_CSV = "save its table as CSV"
_FIRST_BYTES = [
    (rb"ARROW1\0|FEA1\0", "Arrow or Feather", f"{_AS_CSV} or Parquet"),
    (rb"SQLite format 3\0", "an SQLite database", _AS_CSV),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB file", "save the matrix as Matrix Market or CSV"),
    (rb"\x89HDF", "HDF5", "save the matrix as Matrix Market or .npy"),
    (rb"\x80[\2-\5]", "a Python pickle", "load it yourself and pass the graph to solve"),
    (rb"(RD[XA]\d\n)?X\n\0\0\0", "R data", _EXPORT),
    (rb"\xe2\x9b\xbe gt", "graph-tool's format", _EXPORT),
    (rb"%PDF-", "a PDF document", _AS_CSV),
]
_FIRST_LINES = [
    (r"version https://\S*git-lfs", "a Git LFS pointer", "fetch the graph with git lfs pull"),
    (r'(strict\s+)?(di)?graph\s*("[^"\n]*"|[\w.]+)?\s*\{(?![\'}]|"\w+":)', "DOT", _EXPORT),
    (r"LEDA\.GRAPH", "LEDA", _EXPORT),
    (r"(node|edge)def>", "GDF", _EXPORT),
    (r"dl[\s,]+(n[rcm]?|format)\s*(=|\s\d+\s+(format|data|labels))", "UCINET DL", _EXPORT),
    (r"\(tlp\b", "Tulip's format", _EXPORT),
    (r"p\s+w?cnf\s", "a formula in CNF", "give the graph itself, with a line 'p edge'"),
    (r"(>>digraph6<<)?&[?-~]+\s*$", "digraph6", "underlyingg converts it to graph6"),
    (r"([╙╟]──|\+--) \S", "a drawing in text", _EXPORT),
    (r'\[?\s*\{\s*"[^"\n]*"\s*:', "JSON below other lines", "remove those lines"),
    (r"@(prefix|base)\s", "RDF Turtle", "save it as N-Triples or CSV"),
]
_COMMENTS = re.compile(r"(?:\s+|(?:[#%]|//|c(?=\s)).*|/\*(?s:.*?)\*/)*+")


def refuse_binary(source: Source) -> None:
    for sign, name, way_out in _FIRST_BYTES:
        if re.match(sign, source.head):
            raise _refusal(source, name, way_out)


def refuse_text(source: Source) -> None:
    for start in starts_of_content(source):
        for sign, name, way_out in _FIRST_LINES:
            if re.match(sign, start, re.I | re.M):
                raise _refusal(source, name, way_out)
    if re.search(r"(?m)^# type: (sparse |bool )*matrix$", source.sample.text[:2000]):
        raise _refusal(source, "a MATLAB or Octave text file", "save the matrix as CSV")


def refuse_lookalikes(source: Source) -> None:
    """Those that differ from a list of edges only in lines that would pass for comments."""
    if "#" in source.sample.text:
        rows = [
            row for line in source.sample.text.split("\n", 1000)[:1000] if (row := line.split())
        ]
        if _is_lgl(rows, source.suffix):
            raise _refusal(source, "LGL", f"{_EXPORT}, or pass --format edges if it lists edges")
        if _is_tgf(rows, source.suffix):
            raise _refusal(source, "TGF", f"{_EXPORT}, or pass --format edges if it lists edges")


def starts_of_content(source: Source) -> list[str]:
    """The text that follows the comments, and that which follows each possible title."""
    text, at, starts = source.sample.text, 0, []
    for _ in range(MAX_TITLE_LINES + 1):
        at = comments.end() if (comments := _COMMENTS.match(text, at)) else at
        starts.append(text[at : at + 300])
        if not (at := text.find("\n", at) + 1):
            break
    return starts


def _is_lgl(rows: list[list[str]], suffix: str) -> bool:
    """A line "# VERTEX" stands above its neighbours, each maybe with a weight."""
    is_head = [row[0] == "#" and len(row) == 2 for row in rows]
    others = [row for row in rows if row[0][0] not in "#%"]
    if not any(is_head) or any(len(row) > 2 for row in others):
        return False
    heads = {row[1] for row in itertools.compress(rows, is_head)}
    has_later_heads = bool(others) and any(is_head[rows.index(others[0]) :])
    is_bare = all(len(row) == 1 for row in others)
    are_named = has_later_heads and not heads.isdisjoint(row[0] for row in others)
    return suffix == ".lgl" or are_named or (bool(others) and is_bare and is_head[0])


def _is_tgf(rows: list[list[str]], suffix: str) -> bool:
    """A lone "#" parts the vertices from the edges."""
    if rows.count(["#"]) != 1 or not (at := rows.index(["#"])):
        return False
    vertices, ends = (
        {row[0] for row in rows[:at]},
        {end for row in rows[at + 1 :] for end in row[:2]},
    )
    return suffix == ".tgf" or (len(vertices) == at and bool(ends) and ends <= vertices)


def _refusal(source: Source, name: str, way_out: str) -> InputError:
    return InputError(f"{source.name}: is {name}, which is not read; {way_out}")
