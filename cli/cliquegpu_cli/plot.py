"""Pictures of the best clique against time. Only drawing one imports Matplotlib."""

import importlib.util
import io
import math
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from cliquegpu.inputs.atomic import write_atomically
from cliquegpu.run.result import Progress, Result
from cliquegpu.system.errors import InputError, OptionError
from cliquegpu.system.notices import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FORMATS = ("png", "svg", "pdf")
_COLUMNS = 3
_SHOWN_BELOW_BEST = 0.3  # the first steps climb from nothing, and would flatten the rest


class History:
    """Each gain of one search, and its end."""

    def __init__(self) -> None:
        self.seconds: list[float] = []
        self.weights: list[float] = []
        self.is_weighted = False

    def record(self, progress: Progress) -> None:
        if progress.weight > (self.weights[-1] if self.weights else 0):
            self.seconds.append(progress.search_seconds)
            self.weights.append(progress.weight)

    def recording(self, then: Callable[[Progress], None]) -> Callable[[Progress], None]:
        def record_and_go_on(progress: Progress) -> None:
            self.record(progress)
            then(progress)

        return record_and_go_on

    def ended_by(self, result: Result) -> Self:
        self.seconds.append(max(result.search_seconds, *self.seconds[-1:], 1e-6))
        self.weights.append(result.weight)
        self.is_weighted = result.weight != result.size
        return self


class Panel(NamedTuple):
    title: str
    runs: dict[str, list[History]]  # by algorithm


def check_plot(path: str) -> None:
    if _format_of(path) not in _FORMATS:
        raise OptionError(f"{path}: a plot's name must end in .{', .'.join(_FORMATS)}")
    if importlib.util.find_spec("matplotlib") is None:
        raise InputError("a plot needs Matplotlib; pip install 'cliquegpu[plot]'")


def write_plot(path: str, panels: list[Panel]) -> None:
    from matplotlib.figure import Figure

    columns = min(len(panels), _COLUMNS)
    rows = math.ceil(len(panels) / columns)
    figure = Figure(figsize=(1 + 4.6 * columns, 3.8 * rows), layout="constrained")
    algorithms = list(dict.fromkeys(name for panel in panels for name in panel.runs))
    for place, panel in enumerate(panels, 1):
        _draw(figure.add_subplot(rows, columns, place), panel, algorithms)
    lines = {
        line.get_label(): line
        for axes in figure.axes
        for line in axes.get_legend_handles_labels()[0]
    }
    figure.legend(handles=list(lines.values()), loc="outside lower center", ncols=2 * columns)
    picture = io.BytesIO()
    figure.savefig(picture, format=_format_of(path), dpi=130)
    write_atomically(path, [picture.getvalue()])


def _draw(axes: "Axes", panel: Panel, algorithms: list[str]) -> None:
    from matplotlib.ticker import MaxNLocator

    for name, runs in panel.runs.items():
        colour = f"C{algorithms.index(name)}"
        for run in runs if len(runs) > 1 else []:
            axes.step(run.seconds, run.weights, where="post", color=colour, alpha=0.2, lw=0.8)
        label = name if len(runs) == 1 else f"{name}, mean of {len(runs)}"
        seconds, weights = _mean(runs)
        axes.step(seconds, weights, "o-", markevery=[-1], where="post", color=colour, label=label)

    every_run = [run for runs in panel.runs.values() for run in runs]
    ends = [run.weights[-1] for run in every_run]
    lowest = min(min(ends), max(ends) * (1 - _SHOWN_BELOW_BEST))
    lowest = max(lowest, min(run.weights[0] for run in every_run))
    margin = 0.06 * (max(ends) - lowest) or 1
    axes.set_ylim(lowest - margin, max(ends) + margin)
    is_weighted = any(run.is_weighted for run in every_run)
    axes.yaxis.set_major_locator(MaxNLocator(integer=not is_weighted, steps=[1, 2, 5, 10]))
    axes.set(xscale="log", xlabel="seconds", ylabel=f"best {'weight' if is_weighted else 'size'}")
    axes.set_title(printable(Path(panel.title).name), parse_math=False)
    axes.grid(alpha=0.3)


def _mean(runs: list[History]) -> tuple[list[float], list[float]]:
    """From the time by which every run has reported. A run that has ended keeps its weight."""
    start = max(run.seconds[0] for run in runs)
    times = sorted({second for run in runs for second in run.seconds if second >= start})
    held = [
        np.array(run.weights, float)[np.searchsorted(run.seconds, times, "right") - 1]
        for run in runs
    ]
    return times, np.mean(held, axis=0).tolist()


def _format_of(path: str) -> str:
    return Path(path).suffix.lower().removeprefix(".")
