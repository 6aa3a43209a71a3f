"""Which form of solution a file's name asks for."""

import os

from cliquegpu.inputs.solution import TABLE_SUFFIXES
from cliquegpu.inputs.source import suffix_of
from cliquegpu.inputs.writing import FOREIGN_SUFFIXES, format_of_name
from cliquegpu.system.errors import OptionError

_OWN_SUFFIXES = (*TABLE_SUFFIXES, ".json", ".txt")


def check_solution_name(path: str | os.PathLike[str], is_cover: bool) -> None:
    """Any name that promises no other format gets DIMACS."""
    suffix = suffix_of(path)
    is_foreign = suffix in FOREIGN_SUFFIXES or format_of_name(path) not in (None, "dimacs")
    if (is_foreign and suffix not in _OWN_SUFFIXES) or (suffix == ".vc" and not is_cover):
        raise OptionError(
            f"{os.fspath(path)}: this solution cannot be written as {suffix}; "
            "name it .sol, .json, .csv or .tsv, or .vc for a vertex cover"
        )
