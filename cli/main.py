"""The `oecplan` command. Commands import heavy libraries inside their functions, which keeps `--help` quick."""

import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, NoReturn

import typer

from ..core.errors import InputError, OecplanError
from .messages import say
from .startup import tune_process

# Each command's module, and its function or group there, in the order of --help.
_COMMANDS = {
    "init": ("init", "init"),
    "check": ("check", "check"),
    "plan": ("plan", "plan"),
    "export": ("export", "export"),
    "query": ("query", "query"),
    "browse": ("browse", "browse"),
    "explain": ("explain", "explain"),
    "schedule": ("schedule", "schedule"),
    "report": ("report", "report"),
    "plans": ("manage", "plans"),
    "compare": ("manage", "compare"),
    "delete": ("manage", "delete"),
    "import": ("manage", "import_plan"),
    "contacts": ("contacts", "contacts"),
    "sweep": ("sweep", "sweep"),
    "choose": ("choose", "choose"),
    "score": ("score", "score"),
    "reproduce": ("reproduce", "reproduce"),
    "db": ("db", "app"),
}


def _build_app(arguments: Sequence[str]) -> typer.Typer:
    """With only the command that is called, or with all where none is."""
    app = typer.Typer(
        help="Plan where Earth-observation images are processed, in orbit or on the ground, and how they travel.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_options)
    for name in arguments[:1] if arguments and arguments[0] in _COMMANDS else _COMMANDS:
        module, attribute = _COMMANDS[name]
        command = getattr(import_module(f".{module}", __package__), attribute)
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    return app


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"oecplan {version('oecplan')}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run a command and exit. Only a fault in oecplan itself ends in a traceback."""
    status: int | str | None = 0
    if arguments is None:  # the process is the command
        tune_process()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for a name that the locale cannot show
    try:
        try:
            _build_app(sys.argv[1:] if arguments is None else arguments)(arguments, prog_name="oecplan")
        finally:
            sys.stdout.flush()  # so that a closed pipe or a full disk shows here, and not as Python shuts down
    except SystemExit as stop:
        status = stop.code
    except OecplanError as error:
        say(str(error), "Error", "bold red")
        status = error.exit_status
    except UnicodeEncodeError as error:  # an argument's bytes were not text, and Neo4j or a file needed text
        say(f"{error.object[:200]!r} is not valid {error.encoding} text. Type it again.", "Error", "bold red")
        status = InputError.exit_status
    except KeyboardInterrupt:
        status = 130
    except BrokenPipeError:
        _drop_output()
        status = 1
    except OSError as error:
        say(str(error), "Error", "bold red")
        _drop_output()
        status = 1
    except MemoryError:
        say("Out of memory. Try fewer cycles, satellites or services.", "Error", "bold red")
        status = 1
    sys.exit(status)


def _drop_output() -> None:
    """Discard output that cannot be written, which Python would otherwise retry and complain about."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
