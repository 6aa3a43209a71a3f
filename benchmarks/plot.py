"""The picture of quality against time."""

import io
from pathlib import Path

from cliquegpu.inputs.atomic import write_atomically

_TITLES = {
    "C2000.9": ("A dense graph: C2000.9", "Clique size"),
    "labels-20k": ("Map labels: 24,000 weighted vertices", "Weight of the independent set"),
}
_COLOURS = {"cliquegpu": "#0b5cad", "CHILS": "#d1730a", "NuMVC": "#2a8a57", "annealing": "#8a8a8a"}


def draw_curves(rows: list[dict], path: Path) -> None:
    import matplotlib
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 3.2), layout="constrained")
    for axes, (case, (title, quality)) in zip(figure.subplots(1, 2), _TITLES.items(), strict=True):
        own = [row for row in rows if row["case"] == case]
        for side, colour in _COLOURS.items():
            if points := [
                (row["time_limit"], row["values"][side]) for row in own if side in row["values"]
            ]:
                axes.plot(*zip(*points, strict=True), "o-", color=colour, label=side, markersize=4)
        limits = [row["time_limit"] for row in own]
        axes.set(title=title, xlabel="Seconds on one thread", ylabel=quality, xscale="log")
        axes.set_xticks(limits, [f"{limit:g}" for limit in limits])
        axes.spines[["top", "right"]].set_visible(False)
    figure.legend(
        *figure.axes[0].get_legend_handles_labels(), loc="outside right center", frameon=False
    )
    with matplotlib.rc_context({"svg.hashsalt": "cliquegpu", "svg.fonttype": "none"}):
        figure.savefig(picture := io.BytesIO(), format="svg", metadata={"Date": None})
    write_atomically(path, [picture.getvalue()])
