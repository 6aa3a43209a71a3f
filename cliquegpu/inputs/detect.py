"""Finds a graph's format from its content. The suffix only breaks ties."""

import io
import re

from cliquegpu.inputs import other_formats
from cliquegpu.inputs.source import MAX_TITLE_LINES, Source, is_comment

BINARY_DIMACS = re.compile(rb" *\d{1,12} *\r?\n\s*([cp]|$)")
MATRIX_MARKET = re.compile(r"(?im)^[ \t]*%+[ \t]*MatrixMarket(.*)")
GML = re.compile(r'(?im)^[ \t]*(?:\w+ +(?:"[^"\n]*"|[\d.]+) +){0,5}graph\s*\[')
_FIRST_BYTES = {
    rb"\x93NUMPY": "npy",
    rb"PK\x03\x04": "npz",  # a zip stays packed only if it holds several arrays
    rb"PAR1[\0-\x1f]": "parquet",
    BINARY_DIMACS.pattern: "dimacs-binary",
}
_DIMACS_LINE = re.compile(
    r"(?i)p[\s,;]+(\S+[\s,;]+-?\d+[\s,;]+-?\d+[\s,;]*$|(edges?|col|td)\b)|e\s+\d+\s+\d+$"
)
_XML = re.compile(r"\A\s*<[?!a-zA-Z](?!\w+://)|\n\s*<(\?xml|graphml|gexf)\b")


def detect(source: Source) -> str:
    if not source.is_workbook:
        other_formats.refuse_binary(source)
        if format := _by_head(source) or _by_sign(source) or _by_structure(source):
            return format
    from cliquegpu.inputs.tables.shapes import shape_of

    return shape_of(source)


def _by_head(source: Source) -> str | None:
    """These may have no lines, so they are known before any are sampled."""
    for sign, format in _FIRST_BYTES.items():
        if re.match(sign, source.head):
            return format
    head = source.decoded_head.replace("\0", "")  # XML may be UTF-16
    if _XML.search(head):
        return "gexf" if re.search(r"<(\w+:)?gexf\b", head) else "graphml"
    if not re.match(r"\s*[\[{:>~]", head):
        return None
    from cliquegpu.inputs.formats import graph6

    if re.match(r"\s*(\{\s*\"|\[\s*[\[{])", head):
        # graph6 has these brackets too, at the start of a graph of 28 vertices.
        return None if graph6.parse(head.split()[0]) else "json"
    if graph6.SPARSE_START.match(head):
        return "sparse6"
    return "graph6" if graph6.is_long(source) else None


def _by_sign(source: Source) -> str | None:
    text = source.sample.text
    other_formats.refuse_text(source)
    if _has_dimacs_line(source):
        return "dimacs"
    source.require_text()
    starts = other_formats.starts_of_content(source)
    if any(re.match(r"(?i)\*(vertices|network|partition|vector)\b", start) for start in starts):
        return "pajek"
    if "%" in text and MATRIX_MARKET.search(text):
        return "mtx"
    if "[" in text and GML.search(text):
        return "gml"
    # Its reader then says what is missing, or finds the header further on.
    has_only_comments = not re.search(r"(?m)^[ \t]*([^\scC]|[cC]\S)", text)
    return "dimacs" if has_only_comments and text.strip() else None


def _by_structure(source: Source) -> str | None:
    """These have no sign, but their rows must agree with their counts or with each other."""
    from cliquegpu.inputs.formats import graph6, lad, metis

    if source.choices.columns:
        return None
    other_formats.refuse_lookalikes(source)
    if graph6.fits(source):
        return "graph6"
    for format, fits, name in (("metis", metis.fits, "METIS"), ("lad", lad.fits, "LAD")):
        if fits(source):
            if not (format == "metis" and source.suffix in metis.SUFFIXES):
                source.note_shape(name)
            return format
    return None


def _has_dimacs_line(source: Source) -> bool:
    titles = 0
    for line in filter(None, map(str.strip, io.StringIO(source.sample.text))):
        if _DIMACS_LINE.match(line[:200]):
            return True
        if (titles := titles + (not is_comment(line))) > MAX_TITLE_LINES:
            break
    return False
