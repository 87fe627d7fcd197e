"""`mushra extract`: primary-ambient extraction from any stereo file."""

from collections.abc import Iterator, Mapping
from math import log10
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from stimuli_gen.design import parse_value

if TYPE_CHECKING:
    from stimuli_gen.pae.file_extraction import Extracted

OUTPUT = click.Path(path_type=Path)
AUTOMATIC = {"estimate": "auto", "delay": "auto"}


def _list_methods(context: click.Context, _: click.Parameter, wanted: bool) -> None:
    if not wanted:
        return
    from stimuli_gen.methods import METHODS
    from stimuli_gen.methods.base import DELAY, ESTIMATE
    from stimuli_gen.methods.parameters import REQUIRED, ParameterError

    for name in METHODS:
        try:
            parameters = METHODS[name].parameters.values()
        except ParameterError as error:
            click.echo(error, err=True)
            continue
        words = (
            p.name if p.default is None or p.default is REQUIRED else f"{p.name}={p.default}"
            for p in parameters
            if p not in (ESTIMATE, DELAY)
        )
        click.echo(f"{name:15} {' '.join(words)}".rstrip())
    context.exit()


def _parse_parameters(
    _context: click.Context, _: click.Parameter, texts: tuple[str, ...]
) -> dict[str, Any]:
    parameters: dict[str, Any] = {}
    for text in texts:
        name, _equals, value = (part.strip() for part in text.partition("="))
        if not name or not value:
            raise click.BadParameter(f"{text!r} is not NAME=VALUE, such as beta=0.3.")
        if name in ("k", "gamma", "estimate"):
            raise click.BadParameter(f"{name} has its own option. Write --{name} {value}.")
        if name in parameters:
            raise click.BadParameter(f"{name} is given twice. Keep one.")
        parameters[name] = parse_value(value)
    return parameters


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option(
    "--method",
    help="A name from --list, or FILE.py:FUNCTION.  "
    "[default: hybrid, with --estimate auto and --delay auto]",
)
@click.option("--primary", type=OUTPUT, metavar="OUT", help="Write the primary component here.")
@click.option("--ambient", type=OUTPUT, metavar="OUT", help="Write the ambient component here.")
@click.option(
    "--upmix", type=OUTPUT, metavar="OUT", help="Write 5.1 here: L, R, C, LFE, Ls and Rs."
)
@click.option(
    "--param",
    "parameters",
    multiple=True,
    metavar="NAME=VALUE",
    callback=_parse_parameters,
    help="Set a parameter of the method; repeat it for more.",
)
@click.option(
    "--k",
    type=float,
    help="The primary's gain on the right over the left: 0 is hard left, 1 the centre, "
    "inf hard right, below 0 antiphase.  [default: estimated]",
)
@click.option(
    "--gamma", type=float, help="The primary's share of the power, 0 to 1.  [default: estimated]"
)
@click.option(
    "--estimate",
    type=click.Choice(["auto", "adaptive", "clip", "frame"], case_sensitive=False),
    help="Estimate k and gamma as suits the file (auto), by band and time (adaptive), once for "
    "the clip, or for each frame.  [default with --method: adaptive]",
)
@click.option(
    "--delay",
    metavar="auto|MS",
    help="Undo a delay between the channels: find it, or say how many milliseconds the right "
    "channel is late.  [default with --method: 0]",
)
@click.option(
    "--list",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_list_methods,
    help="List the methods with their parameters, and exit.",
)
def command(
    file: Path,
    method: str | None,
    parameters: dict[str, Any],
    k: float | None,
    gamma: float | None,
    estimate: str | None,
    delay: str | None,
    **paths: Path | None,
) -> None:
    """Split a stereo FILE into primary and ambient sound.

    Without --method, it finds out what kind of recording this is and chooses for itself.

    An output named .wav holds 32-bit floats; .flac and .aiff hold 24 bits, and are turned down
    where they would clip. The file may be of any length.
    """
    outputs = {kind: path for kind, path in paths.items() if path}
    if not outputs:
        raise click.UsageError("Name at least one output: --primary, --ambient or --upmix.")

    from rich.console import Console
    from rich.progress import Progress

    from stimuli_gen.methods import METHODS
    from stimuli_gen.pae.file_extraction import extract_file

    if delay is not None:
        if "delay" in parameters:
            raise click.UsageError("The delay is given twice. Keep --delay.")
        parameters["delay"] = parse_value(delay.strip().casefold())
    defaults = AUTOMATIC if method is None else {"estimate": "adaptive"}
    parameters = defaults | parameters | ({"estimate": estimate} if estimate else {})
    method = "hybrid" if method is None else method
    if method not in METHODS and method.casefold() in METHODS:
        method = method.casefold()
    replaced = [
        f"Note: {path} was there, and is replaced." for path in outputs.values() if path.exists()
    ]
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Extracting", total=1)
        result = extract_file(
            file,
            outputs,
            method,
            parameters,
            k=k,
            gamma=gamma,
            progress=lambda share: bar.update(task, completed=share),
        )
    click.echo(f"{file}: {result.seconds:.1f} s through {method}.")
    if result.remark:
        click.echo(f"Note: {file} {result.remark}.")
    found = (*_findings(result, parameters), *_estimation(result, k, gamma, estimate))
    for line in (*found, *_outputs(result, outputs), *replaced):
        click.echo(line)


def _findings(result: "Extracted", parameters: Mapping[str, Any]) -> Iterator[str]:
    if result.delay:
        late = "right" if result.delay > 0 else "left"
        yield f"The {late} channel is {abs(result.delay):.3g} ms late. The outputs keep that delay."
    elif parameters.get("delay") == "auto":
        yield "No delay found between the channels."
    if result.layout:
        yield f"Taken for {result.layout.kind}."


def _estimation(
    result: "Extracted", k: float | None, gamma: float | None, estimate: str | None
) -> Iterator[str]:
    how = {
        "clip": "over the clip",
        "adaptive": "by band and time; over the clip",
        "frame": "for each frame; over the clip",
    }
    for name, given in (("k", k), ("gamma", gamma)):
        if name not in result.estimation:
            if given is not None:
                yield f"Note: this method does not use --{name}."
        elif given is None:
            found = getattr(result.estimate, name)
            fixed = name == "k" and result.layout and result.layout.k is not None
            estimation = "clip" if fixed else result.estimation[name]
            yield f"{name} estimated {how[estimation]}: {found:.3g}"
        else:
            yield f"{name} given: {given:g}"
    if not (estimate or result.layout) and _estimated_adaptively(result, k, gamma):
        yield (
            "Note: this is --estimate adaptive, the default here. The same method in a study or "
            "in Python estimates once for the clip, as --estimate clip does."
        )
    if estimate and not result.layout and estimate not in result.estimation.values():
        yield f"Note: --estimate {estimate} makes no difference to this method."


def _estimated_adaptively(result: "Extracted", k: float | None, gamma: float | None) -> bool:
    given = {"k": k, "gamma": gamma}
    return any(how == "adaptive" and given[name] is None for name, how in result.estimation.items())


def _outputs(result: "Extracted", outputs: Mapping[str, Path]) -> Iterator[str]:
    for kind, path in outputs.items():
        peak = result.peaks[kind]
        level = f"peak {20 * log10(peak):+.1f} dBFS" if peak else "silent"
        yield f"Wrote the {kind} to {path} ({level})."
        if peak > 1:
            yield "  It passes full scale. The file keeps that, but turn it down to play it."
        if twins := result.twins.get(kind):
            yield f"  It is the same as the {kind} of {', '.join(twins)}."
    if result.gain != 1:
        cut = -20 * log10(result.gain)
        yield f"Every output is turned down by {cut:.2f} dB, so that none clips."
