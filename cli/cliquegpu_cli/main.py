"""Puts the commands together."""

import gc
import sys

import click

from cliquegpu import __version__
from cliquegpu_cli import bench, convert, doctor, generate, info, list_cliques, maxsat, run, verify
from cliquegpu_cli.streams import discard_unwritten, prepare_streams


class _InOrder(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


app = _InOrder(
    "cliquegpu",
    [
        run.run,
        list_cliques.list_cliques,
        info.info,
        bench.bench,
        verify.verify,
        convert.convert,
        maxsat.maxsat,
        doctor.doctor,
        generate.app,
    ],
    help="Find maximum cliques, fast.",
    context_settings={"help_option_names": ["--help", "-h"], "show_default": True},
)
click.version_option(__version__, message="cliquegpu %(version)s")(app)


def main() -> None:
    # Imports make many objects and no garbage, and collecting them slows start and exit.
    gc.set_threshold(200_000)
    prepare_streams()
    try:
        app(prog_name="cliquegpu")
    finally:
        discard_unwritten(sys.stderr)
        gc.freeze()
