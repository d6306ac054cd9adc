import pytest

from oecplan.scenario.elements.orbits import load_orbits
from tests.support.elements import Log


@pytest.fixture
def log():
    return Log()


@pytest.fixture
def read(tmp_path, log):
    def read(text, include=(), exclude=(), start=None, duration_s=86_400, encoding="utf-8"):
        path = tmp_path / "elements.txt"
        path.write_bytes(text.encode(encoding))
        return load_orbits(path, include, exclude, start, duration_s, log)

    return read
