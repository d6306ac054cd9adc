"""What becomes of a test when this machine lacks something that it needs."""

import os
from importlib import import_module
from importlib.util import find_spec

import pytest


def skip_outside_ci(reason):
    """In CI the test fails instead, since a skip there would go unnoticed."""
    __tracebackhide__ = True
    if os.environ.get("CI", "").lower() == "true":
        pytest.fail(reason)
    pytest.skip(reason)


def import_extra(name):
    if find_spec(name) is None:
        skip_outside_ci(f"{name} is not installed.")
    return import_module(name)
