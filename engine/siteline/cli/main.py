"""The commands and their flags. Each imports its work only when it runs."""

import atexit
import gc
import importlib
import io
import sys
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from siteline import __version__
from siteline.cli import flags
from siteline.cli.flags import Inputs, Presenting, Reading, Solving, with_groups
from siteline.model.errors import InputError, SitelineError


class _PlainHelp:
    """Typer would print a type after --help, as after any switch."""

    def get_help_option(self, context: Any) -> Any:
        option = super().get_help_option(context)  # type: ignore[misc]
        option.metavar = " "
        return option


class _Group(_PlainHelp, TyperGroup):
    pass


class _Command(_PlainHelp, TyperCommand):
    pass


app = typer.Typer(cls=_Group, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode="rich")


@app.callback(invoke_without_command=True)
def dashboard(
    context: typer.Context,
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, metavar="N", help="Default: 8501, or the next free.")
    ] = None,
    headless: Annotated[bool, typer.Option("--headless", metavar=" ", help="Do not open a browser.")] = False,
    version: Annotated[bool, typer.Option("--version", metavar=" ", help="Print the version.")] = False,
) -> None:
    """Place facilities around rivers, lakes and mountains. With no command, open the dashboard."""
    if version:
        print(f"siteline {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        # By name, because the engine never imports the dashboard.
        importlib.import_module("siteline_ui.launch").launch(port, headless)


@app.command(cls=_Command)
@with_groups
def check(inputs: Inputs, asked: flags.Travelling, reading: Reading, json: flags.Json = False) -> None:
    """Show what was read from each file and how, and every doubt with its remedy. Solve nothing."""
    from siteline.cli.check import run

    run(inputs, reading, asked, json)


@app.command(cls=_Command)
@with_groups
def solve(
    inputs: Inputs, asked: Solving, reading: Reading, presenting: Presenting, out: flags.Out = None,
    json: flags.Json = False,
) -> None:  # fmt: skip
    """Find sites for new facilities, or close or move existing ones."""
    from siteline.cli import commands

    commands.solve(inputs, reading, asked, presenting, out, json)


@app.command(cls=_Command)
@with_groups
def score(
    inputs: Inputs, asked: flags.Scoring, reading: Reading, presenting: Presenting, out: flags.Out = None,
    json: flags.Json = False,
) -> None:  # fmt: skip
    """Judge the sites in --existing or in a saved plan, and solve nothing."""
    from siteline.cli import commands

    commands.score(inputs, reading, asked, presenting, out, json)


@app.command(cls=_Command)
@with_groups
def compare(inputs: Inputs, asked: Solving, reading: Reading, json: flags.Json = False) -> None:
    """Solve with SPD, P2D, PD and Euclidean from the same starting centres, and by each mode."""
    from siteline.cli import commands

    commands.compare(inputs, reading, asked, json)


@app.command(cls=_Command)
@with_groups
def bridges(
    inputs: Inputs,
    asked: Solving,
    reading: Reading,
    again: Annotated[
        bool, typer.Option("--solve-again", metavar=" ", help="Let new sites move as each bridge is blocked.")
    ] = False,
    suggest: Annotated[
        float | None, typer.Option(metavar="D", help="Find a new bridge of up to so many metres (feet with --miles).")
    ] = None,
    json: flags.Json = False,
) -> None:
    """Rank bridges by what blocking each costs the sites in --existing, or a plan with -k new ones."""
    from siteline.cli import commands

    commands.bridges(inputs, reading, asked, again, suggest, json)


@app.command(cls=_Command)
@with_groups
def moves(
    inputs: Inputs,
    asked: Solving,
    reading: Reading,
    most: Annotated[int, typer.Option(metavar="N", help="Try moving up to so many.")] = 5,
    json: flags.Json = False,
) -> None:
    """Show what closing each existing facility would cost, and what moving 1, 2, 3... would gain."""
    from siteline.cli import commands

    commands.moves(inputs, reading, asked, most, json)


@app.command(cls=_Command)
@with_groups
def stages(inputs: Inputs, asked: Solving, reading: Reading, out: flags.Out = None, json: flags.Json = False) -> None:
    """Find sites, or take a saved plan's, and the order in which to open them."""
    from siteline.cli.stages import run

    run(inputs, reading, asked, out, json)


@app.command(cls=_Command)
@with_groups
def risk(
    mesh: flags.Risk, inputs: Inputs, asked: Solving, reading: Reading, out: flags.Out = None,
    json: flags.Json = False,
) -> None:  # fmt: skip
    """Weigh a study area's cells by population, faults or elevation, and find sites for them."""
    from siteline.cli.risk import run

    run(mesh, inputs, reading, asked, out, json)


@app.command(cls=_Command)
@with_groups
def sweep(
    inputs: Inputs,
    varied: flags.Varied,
    reading: Reading,
    scenarios: Annotated[list[str] | None, typer.Argument(help="Saved files, or names of examples.")] = None,
    workers: Annotated[
        int | None, typer.Option(min=1, max=61, metavar="N", help="Processes. Default: one for each core.")
    ] = None,
    cluster: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler instead.")] = None,
    out: flags.TableOut = None,
    json: flags.Json = False,
) -> None:
    """Solve many scenarios, counts, solvers and seeds into one table."""
    from siteline.cli.sweep import run

    run(scenarios or [], inputs, reading, varied, workers, cluster, out, json)


@app.command(cls=_Command)
@with_groups
def distance(
    pairs: Annotated[Path, typer.Option(help="A table with the columns sx, sy, tx and ty.", metavar="FILE")],
    asked: flags.Travelling,
    settings: flags.GroundSettings,
    obstacles: flags.Obstacles = None,
    bridges: flags.Bridges = None,
    crs: flags.Crs = None,
    streets: flags.Streets = None,
    osm: flags.Osm = None,
    gtfs: flags.Gtfs = None,
    elevation: flags.Elevation = None,
    closures: flags.Closures = None,
    read: flags.Read = None,
    strict: flags.Strict = False,
    out: flags.TableOut = None,
    miles: flags.Miles = False,
) -> None:
    """Print a table of pairs again, with the distance from s to t of each."""
    from siteline.cli import commands

    layers = {"obstacles": obstacles, "bridges": bridges, "streets": streets, "closures": closures}
    inputs = Inputs(
        layers=layers,
        crs=crs,
        settings=settings,
        osm=osm,
        gtfs=gtfs,
        elevation=elevation,
        read=read,
        strict=strict,
        miles=miles,
    )
    commands.distance(pairs, inputs, asked, out)


@app.command(cls=_Command)
@with_groups
def inspect(
    file: Path, reading: Reading, table: flags.Table = None, join: flags.JoinColumns = None, crs: flags.Crs = None,
    read: flags.Read = None, strict: flags.Strict = False, json: flags.Json = False, miles: flags.Miles = False,
) -> None:  # fmt: skip
    """Show what is read from a file."""
    from siteline.cli import commands

    inputs = Inputs(layers={"demand": file}, table=table, join=join, crs=crs, read=read, strict=strict, miles=miles)
    commands.inspect(inputs, reading, json)


@app.command("list", cls=_Command)
def list_choices() -> None:
    """List the examples, the objectives, the distances, and the solvers with their options."""
    from siteline.cli import output

    output.print_choices()


@app.command(cls=_Command)
def examples(folder: Annotated[Path, typer.Argument(help="It is made if need be.", metavar="FOLDER")]) -> None:
    """Copy the files of the bundled examples to a folder. Files that are already there are kept."""
    from siteline.cli.examples import run

    run(folder)


def main() -> None:
    gc.set_threshold(50_000)  # the usual 700 has the collector walk every library and shape again and again
    atexit.register(gc.freeze)  # and once more on the way out
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write a file or a pipe in its code page. A name that a console cannot show is no fault.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    try:
        app(prog_name="siteline")
    except SitelineError as error:
        print(f"siteline: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
