"""Puts the commands together."""

import gc
import sys
from typing import Annotated

import typer

from cliquegpu_cli import bench, convert, doctor, generate, info, list_cliques, maxsat, run, verify
from cliquegpu_cli.streams import discard_unwritten, prepare_streams

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,  # plain help loads faster, and errors stay lines that grep can find
    context_settings={"help_option_names": ["--help", "-h"]},
)
app.command()(run.run)
app.command("list")(list_cliques.list_cliques)
app.command()(info.info)
app.command()(bench.bench)
app.command()(verify.verify)
app.command()(convert.convert)
app.command()(maxsat.maxsat)
app.add_typer(generate.app, name="generate")
app.command()(doctor.doctor)


def _show_version(wanted: bool) -> None:
    if wanted:
        from cliquegpu import __version__

        print(f"cliquegpu {__version__}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Find maximum cliques, fast."""


def main() -> None:
    # Loading numba makes many objects and no garbage, and collecting them slows start and exit.
    gc.set_threshold(200_000)
    prepare_streams()
    try:
        app(prog_name="cliquegpu")
    finally:
        discard_unwritten(sys.stderr)
        gc.freeze()
