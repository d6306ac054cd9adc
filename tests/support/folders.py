"""Writes a scenario's files, and reads files back."""

import csv

from oecplan.scenario.replay import mission_files


def write_scenario(mission, folder):
    folder.mkdir()
    for name, text in mission_files(mission).items():
        (folder / name).write_bytes(text.encode())
    return str(folder / "scenario.toml")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def read_rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))
