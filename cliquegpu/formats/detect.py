"""Finds a graph's format from its content. The suffix only breaks ties."""

import io
import re

from cliquegpu.formats import (
    arrays,
    dimacs_binary,
    gml,
    graph6,
    lad,
    matrix_market,
    metis,
    other_formats,
)
from cliquegpu.formats.source import MAX_TITLE_LINES, Source, is_comment
from cliquegpu.formats.tables import adjacency_list, matrix_shape, sif

_DIMACS_LINE = re.compile(
    r"(?i)p[\s,;]+(\S+[\s,;]+-?\d+[\s,;]+-?\d+[\s,;]*$|(edges?|col|td)\b)|e\s+\d+\s+\d+$"
)
_XML = re.compile(r"\A\s*<[?!a-zA-Z](?!\w+://)|\n\s*<(\?xml|graphml|gexf)\b")

# Formats without a sign, in the order in which they are tried, with their names in notices.
_BY_SHAPE = [
    ("metis", metis.fits, "METIS"),
    ("lad", lad.fits, "LAD"),
    ("matrix", matrix_shape.fits, "an adjacency matrix"),
    ("adjlist", adjacency_list.has_colons, "an adjacency list"),
    ("sif", sif.fits, "SIF"),
    ("adjlist", adjacency_list.fits, "an adjacency list"),
]


def detect(source: Source) -> str | None:
    """None stands for a list of edges, with or without a header."""
    other_formats.refuse_binary(source)
    if format := _by_head(source) or _by_sign(source):
        return format
    if source.choices.columns:
        return None
    other_formats.refuse_lookalikes(source)
    source.is_guessed = True
    if adjacency_list.is_from_networkx(source):
        return "adjlist"
    if graph6.fits(source):
        return "graph6"
    for format, fits, name in _BY_SHAPE:
        if fits(source):
            if not (format == "metis" and source.suffix in metis.SUFFIXES):
                source.note(f"read as {name}; if it lists edges, pass --format edges")
            return format
    return None


def _by_head(source: Source) -> str | None:
    """These may have no lines, so they are known before any are sampled."""
    if format := arrays.format_of(source.head):
        return format
    if re.match(rb"PAR1[\0-\x1f]", source.head):
        return "parquet"
    if dimacs_binary.recognises(source.head):
        return "dimacs-binary"
    if _XML.search(source.decoded_head):
        return "gexf" if re.search(r"<(\w+:)?gexf\b", source.decoded_head) else "graphml"
    if re.match(r"\s*(\{\s*\"|\[\s*[\[{])", source.decoded_head):
        # graph6 has these brackets too, at the start of a graph of 28 vertices.
        return None if graph6.parse(source.decoded_head.split()[0]) else "json"
    if graph6.SPARSE_START.match(source.decoded_head):
        return "sparse6"
    return "graph6" if graph6.is_long(source) else None


def _by_sign(source: Source) -> str | None:
    text = source.sample.text
    other_formats.refuse_text(source)
    if _has_dimacs_line(source):
        return "dimacs"
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise source.error(line, "has a NUL byte, so it is not text, nor a graph in a known format")
    starts = other_formats.starts_of_content(source)
    if any(re.match(r"(?i)\*(vertices|network|partition|vector)\b", start) for start in starts):
        return "pajek"
    if matrix_market.BANNER.search(text):
        return "mtx"
    if gml.START.search(text):
        return "gml"
    return "dimacs" if _has_only_comments(source) else None


def _has_dimacs_line(source: Source) -> bool:
    titles = 0
    for line in filter(None, map(str.strip, io.StringIO(source.sample.text))):
        if _DIMACS_LINE.match(line[:200]):
            return True
        if (titles := titles + (not is_comment(line))) > MAX_TITLE_LINES:
            break
    return False


def _has_only_comments(source: Source) -> bool:
    """The reader of DIMACS then says what is missing, or finds its header further on."""
    text = source.sample.text
    return not (
        re.search(r"(?m)^[ \t]*([^\scC#%]|[cC]\S|#\w+[,;\t]#?\w+[ \t]*$)", text)
        or re.search(r"(?im)^# *nodes: *\d+,?\s+edges: *0\b", text)
        or adjacency_list.is_from_networkx(source)
    )
