"""Files whose columns have types, as Parquet's and JSON's do."""

from cliquegpu.formats.extra import import_extra
from cliquegpu.formats.source import Source
from cliquegpu.graph import matrices
from cliquegpu.graph.graph import Graph, graph_of
from cliquegpu.graph.labels import as_numbers
from cliquegpu.graph.tables.edge_rows import EdgeRows
from cliquegpu.graph.tables.edge_table import add_table
from cliquegpu.graph.tables.matrix_table import matrix_in
from cliquegpu.graph.tables.name_checks import Doubts
from cliquegpu.graph.tables.selection import WAY_OUT
from cliquegpu.graph.tables.spelling import as_text
from cliquegpu.graph.tables.table import Table
from cliquegpu.system.errors import InputError, OptionError
from cliquegpu.system.machine import require_memory


def read_parquet(source: Source) -> Graph:
    return read_table(source, load_parquet(source))


def load_parquet(source: Source) -> Table:
    arrow, parquet = (
        import_extra(source.name, one, "Parquet") for one in ("pyarrow", "pyarrow.parquet")
    )
    with source.unzipping("the table"):
        content = source.stream.read()
    try:
        file = parquet.ParquetFile(arrow.BufferReader(content))
        cells = file.metadata.num_rows * file.metadata.num_columns
        require_memory(24 * cells, f"{source.name}: a table of {cells:,} cells")
        (frame := file.read(use_threads=False)).validate(full=True)
        return Table.of_frame(frame)
    except (arrow.ArrowException, OSError, ValueError, OverflowError) as error:
        raise InputError(f"{source.name}: the Parquet is damaged: {str(error)!r:.120}") from None


def read_table(source: Source, table: Table) -> Graph:
    if not source.choices.columns and (found := matrix_in(table)) and found[0].dtype != object:
        if source.choices.mutual:
            raise OptionError(f"{source.name}: the option mutual does not apply to a matrix")
        source.inform("read as an adjacency matrix")
        names = [*map(as_text, found[1])]
        labels = as_numbers(names) or names
        return matrices.of_labelled(source.name, found[0], labels, source.choices.values)
    return read_edges(source, table, source.choices.columns or ())


def read_edges(
    source: Source, table: Table, chosen: tuple[int | str, ...], vertices: range | None = None
) -> Graph:
    doubts = Doubts(source.name, None if chosen else "--columns A,B")
    rows = EdgeRows(source.name, source.choices.values, doubts=doubts, mutual=source.choices.mutual)
    add_table(rows, table, chosen, WAY_OUT)
    edges, labels = rows.finish(vertices)
    return graph_of(edges, labels=labels)
