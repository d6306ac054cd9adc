"""Runs a command inside the test's own process, and reads what it printed."""

import sys

import pytest

from oecplan.cli.main import main

COMMAND = [sys.executable, "-c", "from oecplan.cli.main import main; main()"]


def invoke(capsys, *arguments):
    """Returns the exit status, standard output and standard error."""
    with pytest.raises(SystemExit) as stop:
        main([str(argument) for argument in arguments])
    return stop.value.code or 0, *capsys.readouterr()


def words(text):
    return " ".join(text.split())
