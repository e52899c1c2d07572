"""Commands that write, check and export models."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

import quakerose
from quakerose.cli import options
from quakerose.cli.output import say, say_json, say_table
from quakerose.files import output_folder, write_text

export = Typer(no_args_is_help=True, help="Write a model for another program.")


def new(
    name: Annotated[str | None, Argument(help="An example; leave it out to list them.")] = None,
    out: Annotated[Path, Option(metavar="DIR", help="Folder to write into.")] = Path(),
    as_json: options.Json = False,
) -> None:
    """Write a commented example file to start from."""
    if name is None:
        examples = quakerose.list_examples()
        lines = "\n".join(f"{key:18}{about}" for key, about in examples.items())
        return say_json({"examples": examples}) if as_json else say(lines)
    path = quakerose.new(name, out)
    return say_json({"file": str(path)}) if as_json else say(f"Wrote {path}")


def check(
    file: Annotated[Path, Argument(help="A model file.", readable=False)],
    as_json: options.Json = False,
) -> None:
    """Validate a file, count its runs and estimate their time."""
    found = quakerose.check(file)
    if as_json:
        return say_json(found)
    return say(
        "{file} is a valid {kind}: {name}.\n"
        "First period {first_period_s:.3f} s, {degrees_of_freedom:,} degrees of freedom, "
        "{springs:,} springs, time step {time_step_s:.2g} s.\n"
        "A sweep of {runs} angles under a 40 s record takes about {estimated_s:.1f} s here.".format(
            file=file, **found
        )
    )


def modes(model: options.ModelFile, as_json: options.Json = False) -> None:
    """Print periods and participation."""
    found = quakerose.modes(model)
    shares = {str(name): found[name] for name in found if name != "period_s"}
    if as_json:
        return say_json({"periods_s": found["period_s"]} | shares)
    return say_table(
        {"mode": (found["mode"], "d"), "period (s)": (found["period_s"], ".4f")}
        | {f"mass {name.split('_')[-1]}": (share, ".1%") for name, share in shares.items()}
    )


@export.command()
def opensees(
    model: options.ModelFile,
    files: Annotated[
        list[Path] | None,
        Argument(metavar="[FILE...]", help="A recording to build in.", readable=False),
    ] = None,
    angle: Annotated[float, Option(metavar="A", help="Its incidence angle in degrees.")] = 0.0,
    scale: options.Scale = 1.0,
    out: Annotated[
        Path | None, Option(metavar="PATH", help="A .py file or a folder. [default: print it]")
    ] = None,
    units: options.Units = None,
    dt: options.Step = None,
    azimuths: options.Azimuths = None,
    as_json: options.Json = False,
) -> None:
    """Write an openseespy script of the same model."""
    record = quakerose.read_record(files, **options.reading(units, dt, azimuths)) if files else None
    script = quakerose.export_opensees(model, record, angle_deg=angle, scale=scale)
    if out is None:
        return say_json({"script": script}) if as_json else say(script.rstrip("\n"))
    path = out if out.suffix == ".py" else out / f"{model.stem}-opensees.py"
    output_folder(path.parent)
    write_text(path, script)
    return say_json({"file": str(path)}) if as_json else say(f"Wrote {path}")


COMMANDS: tuple[Callable[..., None], ...] = (new, check, modes)
