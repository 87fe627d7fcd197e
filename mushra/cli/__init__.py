"""The `mushra` command.

Each command is a module here that defines `command`. They import heavy libraries inside their
functions, so that `mushra --help` is instant.
"""

from importlib import import_module
from typing import Any

import click

from analysis.errors import AnalysisError
from mushra.cli.output import print_any_text
from mushra.errors import MushraError
from mushra.messages import nearest
from stimuli_gen.errors import StimulusError

# Command name to module, in the order of a study's life.
COMMANDS = {
    "demo": "demo",
    "init": "init",
    "import": "import_webmushra",
    "check": "check",
    "plan": "plan",
    "preview": "preview",
    "generate": "generate",
    "simulate": "simulate",
    "serve": "serve",
    "invite": "invite",
    "backup": "backup",
    "export": "export",
    "analyze": "analyze",
    "extract": "extract",
    "evaluate": "evaluate",
    "phrases": "phrases",
    "schema": "schema",
}


class _Commands(click.Group):
    def main(self, *args: Any, **options: Any) -> Any:
        print_any_text()
        return super().main(*args, **options)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"mushra.cli.{COMMANDS[cmd_name]}").command
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        meant = nearest(args[0], COMMANDS)
        if meant and meant != args[0] and not ctx.resilient_parsing:
            ctx.fail(f"No such command {args[0]!r}. Did you mean '{meant}'?")
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (MushraError, StimulusError, AnalysisError) as error:
            raise click.ClickException(str(error)) from error
        except BrokenPipeError:
            raise
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            raise click.ClickException(
                f"{place}{error.strerror or error}. "
                "Check the path, its permissions and the free space."
            ) from error


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="mushra-lab")
def main() -> None:
    """Listening tests: one study file in, a figure for the paper out."""
