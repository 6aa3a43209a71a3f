"""The file of `run --output`. It replaces neither a better solution nor any other kind of file."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from cliquegpu import InputError, OptionError, Result
from cliquegpu.api.verify import checked_members, checked_weight, settle_plain
from cliquegpu.graph.graph import Graph
from cliquegpu.inputs.atomic import discard_drafts, is_special
from cliquegpu.inputs.solution import Solution, read_solution, write_solution
from cliquegpu.inputs.solution_names import check_solution_name
from cliquegpu_cli.messages import say


class Question(NamedTuple):
    """What a solution must answer, to be one of the same problem."""

    graph: Graph
    """With the weights that count."""
    edge_weights: str | None
    complement: bool
    is_cover: bool
    required: Sequence[object]

    def weight_of(self, solution: Solution, plain: str | None) -> float | None:
        """None if it is for another problem. What it claims to weigh does not matter."""
        if solution.words is not None:  # a plain file does not say what it holds
            solution.complement, solution.is_cover = self.complement, self.is_cover
        if solution.is_cover != self.is_cover or solution.complement != self.complement:
            return None
        solution.weight, solution.is_edge_weighted = None, False
        try:
            settle_plain(self.graph, solution, None if solution.words is None else plain)
            members = checked_members(self.graph, solution)
        except InputError:
            if solution.is_marked:
                return None
            raise _not_replaced(solution.name, "no solution of this problem") from None
        if not {*self.required} <= {self.graph.labels[member] for member in members}:
            return None
        try:
            return checked_weight(self.graph, solution, members, self.edge_weights)
        except InputError:
            return None


def check_solution_file(name: str, plain: str | None, is_cover: bool) -> None:
    """Fail now, and not after a long search."""
    if not plain:
        check_solution_name(name, is_cover)
    if _version_of(Path(name)):
        _stored_solution(name, plain)


class SolutionFile:
    def __init__(self, name: str, plain: str | None, question: Question) -> None:
        self._name, self._plain, self._question = name, plain, question
        self._version: tuple[int, int, int] | None = None
        self._stored_weight: float | None = None
        """Of a solution in it that this run did not write."""
        self._stored_record: Mapping[str, Any] = {}
        self._has_warned = False
        self.is_special = is_special(Path(name))
        """A pipe would get every version, so it gets only the last."""
        discard_drafts(name)
        self._look()

    def save_meanwhile(self, result: Result) -> None:
        """So that a kill loses no clique."""
        try:
            self._save(result)
        except (OSError, OptionError) as error:
            if not self._has_warned:
                cause = f"{self._name}: {error.strerror}" if isinstance(error, OSError) else error
                say(f"{cause}; the search goes on, and will try again")
            self._has_warned = True

    def save(self, result: Result) -> None:
        if not self._save(result):
            weight = self._stored_weight
            say(f"{self._name} holds a better solution, of weight {weight}; kept that")

    def _look(self) -> None:
        """Again whenever the file has changed, as another run may write it too."""
        if (version := _version_of(Path(self._name))) != self._version:
            stored = _stored_solution(self._name, self._plain) if version else None
            self._stored_weight = self._question.weight_of(stored, self._plain) if stored else None
            self._stored_record, self._version = (stored and stored.record) or {}, version

    def _save(self, result: Result) -> bool:
        path, question = Path(self._name), self._question
        self._look()
        if self._stored_weight is not None and (
            _is_worse(result, self._stored_weight) or _says_less(result, self._stored_record)
        ):
            return False
        write_solution(vars(result), path, self._plain, question.graph.labels)
        self._version, self._stored_weight = _version_of(path), None
        return True


def _is_worse(result: Result, weight: float) -> bool:
    return result.weight < weight if result.cover_weight is None else result.cover_weight > weight


def _says_less(result: Result, stored: Mapping[str, Any]) -> bool:
    """Than a JSON result of the same weight, which may hold a proof or a list of all cliques."""
    if any(stored.get(key) != getattr(result, key) for key in ("vertices", "edges", "weight")):
        return False
    listed = len(stored["cliques"]) if isinstance(stored.get("cliques"), list) else 0
    return (result.optimal, len(result.cliques or ())) < (stored.get("optimal") is True, listed)


def _version_of(path: Path) -> tuple[int, int, int] | None:
    """None if there is nothing to lose."""
    if not path.is_file() or not (status := path.stat()).st_size:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns


def _stored_solution(name: str, plain: str | None) -> Solution:
    """Almost any text reads as a plain solution. So it must look as this run would write it."""
    try:
        solution = read_solution(name)
    except InputError:
        solution = None
    if not solution or not (solution.is_marked or (plain and solution.has_a_line_for_each)):
        kind = "no solution" if plain or not solution else "no solution, or a plain one"
        raise _not_replaced(name, kind)
    return solution


def _not_replaced(name: str, content: str) -> OptionError:
    return OptionError(f"{name} holds {content}, so it is not replaced; remove it first")
