import json
from typing import NamedTuple

import pytest
from hypothesis import settings

from fekcal.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def _own_cache(tmp_path_factory):
    """Neither the user's cache nor an earlier run's may stand in for a solve."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FEKCAL_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(autouse=True, scope="session")
def _no_timing():
    """How long a command takes, and what else the machine is doing, must not decide its workers or what it prints."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FEKCAL_WORKERS", "1")
        patch.setenv("FEKCAL_NO_PROGRESS", "1")
        yield


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """The command line, run in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        words = arguments[0].split() + [str(argument) for argument in arguments[1:]]
        with pytest.raises(SystemExit) as stopped:
            main(words)
        return Run(stopped.value.code, *capsys.readouterr())

    return run
