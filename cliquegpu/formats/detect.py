"""Finds a graph's format from its content."""

import io
import re

from cliquegpu.formats import adjacency_matrix, dimacs_binary, gml, graph6, matrix_market, metis
from cliquegpu.formats.source import MAX_TITLE_LINES, Source, is_comment

_DIMACS_LINE = re.compile(
    r"(?i)p[\s,;]+(\S+[\s,;]+-?\d+[\s,;]+-?\d+[\s,;]*$|(edges?|col|td)\b)|e\s+\d+\s+\d+$"
)
_OTHER_FORMATS = {
    r"(?i)\s*\*(vertices|network)\b": "Pajek",
    r"\s*(strict )?(di)?graph\b.*\{": "DOT",
}


def detect(source: Source) -> str | None:
    """None stands for a list of edges, with or without a header."""
    if dimacs_binary.recognises(source.head):
        return "dimacs-binary"
    if re.search(r"\A\s*<[?!a-zA-Z](?!\w+://)|\n\s*<(\?xml|graphml)\b", source.decoded_head):
        return "graphml"
    if graph6.is_long(source):
        return "graph6"
    text = source.sample.text
    if _is_dimacs(source):
        return "dimacs"
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise source.error(line, "has a NUL byte, so it is not text, nor a graph in a known format")
    if re.match(r"\s*(\{\s*\"|\[\s*[\[{])", text):
        raise source.error(1, "not a graph in a known format: it is JSON")
    for start, name in _OTHER_FORMATS.items():
        if re.match(start, text[:200]):
            raise source.error(1, f"{name} is not read; save the graph as GraphML or GML")
    if matrix_market.BANNER.search(text):
        return "mtx"
    if gml.START.search(text):
        return "gml"
    for name, module in {"graph6": graph6, "metis": metis, "matrix": adjacency_matrix}.items():
        if module.fits(source):
            return name
    return None


def _is_dimacs(source: Source) -> bool:
    """Also where there are only comments, so that its reader says what is missing."""
    titles = names = 0
    for line in io.StringIO(source.sample.text):
        if not (line := line.strip()):
            continue
        if _DIMACS_LINE.match(line[:200]):
            return True
        titles += not is_comment(line)
        names += bool(re.match(r"[cC]\S|#\w+[,;\t]#?\w+$", line))
        if titles > MAX_TITLE_LINES:
            return False
    says_edges = re.search(r"(?im)^# *nodes: *\d+,?\s+edges: *0\b", source.sample.text)
    return not (titles or names or says_edges)
