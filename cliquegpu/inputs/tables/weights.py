"""A file of vertex weights: one for each vertex in order, or a table of labels and weights."""

import os
from collections.abc import Sequence

import numpy as np

from cliquegpu.graph.weight_scale import Weights
from cliquegpu.inputs.choices import Choices
from cliquegpu.inputs.source import Source, open_source, quote
from cliquegpu.inputs.spelling import is_number, mark_in_doubt
from cliquegpu.inputs.tables import header, headings
from cliquegpu.inputs.tables.ends import holds_row_numbers
from cliquegpu.inputs.tables.headings import means
from cliquegpu.inputs.tables.names import Lookup
from cliquegpu.inputs.tables.table import MOST_COLUMNS, RowTable
from cliquegpu.inputs.weight_table import WeightTable


def read_weights(
    path: str | os.PathLike[str], labels: Sequence[object], charset: str | None = None
) -> Weights:
    lookup, is_numbered = Lookup(labels), all(isinstance(label, int) for label in labels)
    with open_source(path, Choices(charset=charset)) as source:
        table = _data_of(source, lookup, is_numbered)
    rows = table.rows.lengths
    is_split = (
        table.origin.delimiter == "," and table.width == 2 and table.height and rows.min() == 1
    )
    if (
        table.width == 1
        or (table.height and table.column(1).kind == "empty")
        or (is_split and not table.header)
    ):  # as 0,5 is
        if not is_numbered or list(labels) != sorted(labels):  # type: ignore[type-var]
            raise table.error(0, "expected a label of the graph beside each weight")
        if table.height > len(labels):
            raise table.error(len(labels), f"more weights than the graph's {len(labels)} vertices")
        parts = zip(table.column(0).texts(), table.column(1).texts(), strict=True)
        names, fields = [*lookup.indices], [",".join(filter(None, two)) for two in parts]
    else:
        names, fields = _names_and_fields(table, lookup) if table.height else ([], [])
    if doubt := mark_in_doubt(fields, table.origin.delimiter):
        raise table.error(*doubt)

    weights, unknown = WeightTable(source, len(labels)), []
    for line, name, field in zip(table.rows.lines.tolist(), names, fields, strict=False):
        if name in lookup.indices:
            number = field.replace(",", ".") if is_number(field) else field
            weights.add(line, lookup.indices[name] + 1, number, name)
        else:
            unknown.append(name)
    if len(weights.given) < len(labels):
        lacking = next(name for name, at in lookup.indices.items() if at + 1 not in weights.given)
        stray = f", and the graph has no {quote(unknown[0])}" if unknown else ""
        found = f"has {len(weights.given)} weights for {len(labels)} vertices"
        raise source.fault(f"{found}: {quote(lacking)} has none{stray}")
    if unknown:
        strays = f"{len(unknown)} vertices that the graph lacks, such as {quote(unknown[0])}"
        source.note(f"ignored the weights of {strays}")
    return weights.to_array()


def _data_of(source: Source, lookup: Lookup, is_numbered: bool) -> RowTable:
    table = header.table_of(source, sheets=["weights", "nodes", "vertices"])
    if is_numbered and table.column(0).count("c") and not table.origin.delimiter:  # as in DIMACS
        table = table[np.array(table.column(0).texts()) != "c"]
    start = header.find_start(table)
    first = table.row(start.row) if table.height else [""]
    if len(first) > 1 and start.row and is_number(table.row(0)[0]):  # 5 above 0,5
        start = header.Start(0, False)
    elif not start.is_header:
        is_data = any(map(is_number, first)) or lookup.spelled(first[0]) in lookup.indices
        start = start._replace(is_header=table.height > 0 and not is_data)
    for at in range(start.row):
        header.skip_title(table, at)
    return header.below(table, start)


def _names_and_fields(table: RowTable, lookup: Lookup) -> tuple[list[str], list[str]]:
    for row in np.flatnonzero(table.rows.lengths < 2)[:1].tolist():
        raise table.error(
            row, f"expected a vertex and its weight, found {quote(table.row(row)[0])}"
        )
    if not table.origin.delimiter and any(" " in name for name in lookup.indices):
        rows = [*table.all_rows()]
        if any(" ".join(row[:-1]) in lookup.indices for row in rows if row[2:]):
            return [" ".join(row[:-1]) for row in rows], [row[-1] for row in rows]
    if (overlong := table.first_overlong_row()) is not None:
        cause = "has more cells than the first row; a decimal comma needs quotes or semicolons"
        raise table.error(overlong, cause)

    names, places = table.headings, range(min(table.width, MOST_COLUMNS))
    named = [at for at in places if means(headings.VERTEX_WEIGHT, names[at])]
    spare = [at for at in places if table.width > 2 and _numbers_the_rows(table, at)]
    key = max(
        (at for at in places if at not in named[:1]),
        key=lambda at: (
            lookup.count_in(table.column(at)),
            means(headings.VERTEX, names[at]),
            at not in spare,
        ),
    )
    others = [at for at in places if at != key and table.column(at).kind != "empty"]
    if len(others) > 1:
        others = [at for at in others if table.column(at).is_numeric and at not in spare]
    if len(values := named or others) != 1:
        cause = "cannot tell which column holds the weights"
        raise table.refusal(cause, "Put the name weight above it")
    if table.width > 2 or key:
        vertices, weights = table.column_name(key), table.column_name(values[0])
        table.note(f"read the vertices from column {vertices}, and the weights from {weights}")
    return [*map(lookup.spelled, table.column(key).texts())], table.column(values[0]).texts()


def _numbers_the_rows(table: RowTable, at: int) -> bool:
    return holds_row_numbers(table, at) or (
        at == 0 and not table.header and table.column(0).counts_the_rows
    )
