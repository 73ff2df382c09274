"""The count and the time left of a long job, on a clock that the tests move."""

from types import SimpleNamespace

import pytest

import fekcal
from fekcal.calibrating import progress_bar
from fekcal.calibrating.progress_bar import described, duration
from fekcal.solving import progress


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0)
    clock.monotonic = lambda: clock.now
    monkeypatch.setattr(progress, "time", clock)
    monkeypatch.setattr(progress_bar, "time", clock)
    monkeypatch.setattr(progress_bar, "REDRAW_SECONDS", 1e6)
    monkeypatch.delenv("FEKCAL_NO_PROGRESS")
    return clock


def work(clock, stage, seconds, count=1):
    clock.now += seconds
    stage.advance(count)


def test_cached_solves_say_nothing_of_the_pace(clock):
    with progress.stage("solves", 100) as stage:
        for _ in range(90):
            stage.skip()
        assert described(stage) == "solves: 90 of 100"
        work(clock, stage, 5)
        assert described(stage) == "solves: 91 of 100, about 45 s left"


def test_the_time_runs_down_through_a_solve_and_is_dropped_when_overdue(clock):
    with progress.stage("solves", 3) as stage:
        work(clock, stage, 10)
        clock.now += 4
        assert stage.seconds_left() == 16
        clock.now += 20
        assert stage.seconds_left() is None


def test_workers_divide_the_time_left_from_their_start(clock):
    with progress.stage("solves", 17) as stage:
        work(clock, stage, 10)
        stage.share_among(4)
        assert stage.seconds_left() == 40
        work(clock, stage, 10)  # the first of four that finish together
        assert stage.seconds_left() == pytest.approx(37.5)
        work(clock, stage, 0, 3)
        assert stage.seconds_left() == 30


def test_a_later_round_counts_on_at_the_pace_of_the_last(clock):
    with progress.watched_by(progress.Watcher()):
        with progress.stage("solves", 6) as stage:
            work(clock, stage, 12, 6)
        clock.now += 100  # the fit between them is no part of the pace
        with progress.stage("solves", 5) as stage:
            assert described(stage) == "solves: 6 of 11, about 10 s left"
        with progress.stage("solves", 1) as stage:
            assert described(stage) == "solves: at number 7"


@pytest.mark.parametrize(("seconds", "words"), [(0.1, "1 s"), (59.6, "60 s"), (200, "3 min"), (9000, "2.5 h")])
def test_durations(seconds, words):
    assert duration(seconds) == words


def test_without_a_terminal_a_line_comes_after_ten_seconds_and_then_every_thirty(clock, capsys):
    with progress_bar.progress_bar(), progress_bar.progress_bar():
        for _ in progress.counted("specimens", range(10)):
            with progress.stage("solves", 2) as stage:
                work(clock, stage, 5, 2)
    assert capsys.readouterr() == (
        "",
        "After 10 s, specimens: 1 of 10, about 40 s left.\nAfter 40 s, specimens: 7 of 10, about 10 s left.\n",
    )


@pytest.mark.parametrize(
    ("flag", "variable", "is_logged"), [("", "", True), ("--no-progress", "", False), ("", "1", False)]
)
def test_a_command_logs_beside_clean_json_unless_it_is_silenced(run, clock, monkeypatch, flag, variable, is_logged):
    monkeypatch.setattr(progress_bar, "FIRST_LINE_SECONDS", 0)
    monkeypatch.setenv("FEKCAL_NO_PROGRESS", variable)
    done = run(f"solve ct --alpha 0.3,0.5 --tol 1e-2 --format json {flag}")
    assert len(done.json["points"]) == 2 and ("solves: 0 of 2" in done.err) == bool(done.err) == is_logged


def test_python_prints_no_progress(clock, monkeypatch, capsys):
    monkeypatch.setattr(progress_bar, "FIRST_LINE_SECONDS", 0)
    fekcal.solve("ct", [0.3, 0.5], tol=1e-2)
    assert capsys.readouterr() == ("", "")
