"""How many workers a job takes, and how they share the memory. The machine and the solves are stand-ins."""

import math
from concurrent.futures import Executor, Future
from types import SimpleNamespace

import psutil
import pytest

import fekcal
from fekcal.errors import FekcalError, MachineFault
from fekcal.linalg import memory
from fekcal.model.material import Material
from fekcal.solving import execution, running, worker_count
from fekcal.solving.outcome import Outcome
from fekcal.solving.settings import Settings
from fekcal.solving.solvers import Solved

GB = 1e9
SETTINGS = Settings(Material("strain"), ("KI",), 5e-3)


class AtOnce(Executor):
    def submit(self, function, *arguments):
        future = Future()
        future.set_result(function(*arguments))
        return future


@pytest.fixture
def machine(monkeypatch):
    """Eight free cores and 8 GB. `pools` has the size of each pool that was started, one after another."""
    machine = SimpleNamespace(cores=8, free=8 * GB, pools=[], is_running=False)

    def pool_of(count):
        if not machine.is_running:
            machine.pools.append(count)
        machine.is_running = True
        return AtOnce()

    monkeypatch.delenv("FEKCAL_WORKERS")
    monkeypatch.setattr(running, "pool_of", pool_of)
    monkeypatch.setattr(running, "stop_workers", lambda: setattr(machine, "is_running", False))
    monkeypatch.setattr(worker_count, "free_cores", lambda: machine.cores)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=machine.free))
    monkeypatch.setattr(memory, "_CONTAINER_FILES", ())
    return machine


@pytest.fixture
def solids(monkeypatch):
    """Solves solids that need so many GB each. One over 1.5 GB is refused without them, and a smaller one stops short."""
    model = fekcal.geometry("ct", solid=True)._family

    def solve(needs, workers=execution.FREE_CORES, *, states_its_need=True, converges=True):
        bodies = [model.body(0.3 + 0.01 * number) for number in range(len(needs))]
        need_of, solve.allowed = {id(body): GB * need for body, need in zip(bodies, needs)}, []

        def solve_batch(batch, _):
            for need in (need_of[id(body)] for body in batch):
                free = memory.free_bytes(need if states_its_need else math.inf)
                solve.allowed.append(free)
                outcome = Outcome({}, {}, (), converged=converges and need <= free, order=4, unknowns=1)
                yield FekcalError("too large") if need > max(free, 1.5 * GB) else Solved(outcome, None)

        monkeypatch.setattr(running, "solve_batch", solve_batch)
        with execution.using(workers, cache=False):
            results = sorted(running.solve_each(bodies, len(bodies), SETTINGS), key=lambda pair: pair[0])
        return [result.converged if isinstance(result, Outcome) else str(result) for _, result in results]

    return solve


@pytest.mark.parametrize(
    ("allowed", "own", "busy", "free"),
    [
        (4, [0, 1, 2, 3], [0, 3, 0, 8], 4),
        (4, [0, 1, 2, 3], [100, 50, 50, 0], 2),
        (4, [0, 1, 2, 3], [100] * 4, 1),
        (2, [2, 3], [100, 100, 0, 0], 2),  # the busy ones are another's
        (2, [0, 1], [100, 0, 0, 0], 1),
        (2, range(8), [100] * 3 + [0] * 5, 2),  # a container's quota
    ],
)
def test_the_free_cores_are_the_idle_ones_that_may_be_used(monkeypatch, allowed, own, busy, free):
    monkeypatch.setattr("loky.cpu_count", lambda: allowed)
    monkeypatch.setattr(psutil.Process, "cpu_affinity", lambda _: list(own), raising=False)
    monkeypatch.setattr(psutil, "cpu_percent", lambda *_, **__: busy)
    assert worker_count.free_cores() == free


@pytest.mark.parametrize(
    ("flags", "variable", "pools"),
    [("", None, [3]), ("--workers 2", None, [2]), ("--workers 1", None, []), ("", "1", []), ("--workers -1", "1", [3])],
)
def test_a_command_takes_the_free_cores_unless_it_is_told_otherwise(run, machine, monkeypatch, flags, variable, pools):
    machine.cores = 3
    monkeypatch.setattr(worker_count.Cost, "seconds", 10.0)
    if variable:
        monkeypatch.setenv("FEKCAL_WORKERS", variable)
    done = run(f"sweep ct --vary half_height=0.5:0.8:0.1 --alpha 0.5 --tol 1e-2 --quantity KI --no-cache {flags}")
    assert (done.status, done.err, machine.pools) == (0, "", pools)


def test_a_sensitivity_hands_its_solves_over_together(run, machine, monkeypatch):
    monkeypatch.setattr(worker_count.Cost, "seconds", 10.0)
    assert run("sensitivity edge-crack --alpha 0.4 --tol 1e-3 --no-cache").status == 0 and machine.pools


def test_python_keeps_to_one_process_unless_it_is_asked(machine, solids):
    assert all(solids([0.1] * 9, None)) and not machine.pools
    assert all(solids([0.1] * 9, -1)) and machine.pools == [8]


def test_a_bad_variable_is_refused(run, monkeypatch):
    monkeypatch.setenv("FEKCAL_WORKERS", "many")
    done = run("solve ct --alpha 0.5")
    assert done.status == 2 and "FEKCAL_WORKERS is 'many'" in done.err


def test_no_more_workers_start_than_there_are_solves(machine, solids):
    assert solids([0.1]) == [True] and not machine.pools
    assert all(solids([0.1] * 3)) and machine.pools == [3]


@pytest.mark.parametrize("by_variable", [False, True])
def test_the_workers_together_keep_within_the_memory(machine, solids, monkeypatch, capsys, by_variable):
    if by_variable:
        monkeypatch.setenv("FEKCAL_MEMORY_GB", "2.5")
    else:
        machine.free = 2.5 * GB
    assert all(solids([0.1] * 20))
    (count,) = machine.pools
    assert 1 < count < 8 and count * (max(solids.allowed) + worker_count.WORKER_BYTES) <= 2.5 * GB
    assert not capsys.readouterr().err


def test_more_workers_than_the_memory_holds_are_cut_with_one_notice(machine, solids, capsys):
    machine.free = 1 * GB
    assert all(solids([0.1] * 5, workers=4)) and not machine.pools
    assert capsys.readouterr().err.count("Using 1 of the 4 workers") == 1


@pytest.mark.parametrize("states_its_need", [True, False])
@pytest.mark.parametrize("workers", [1, 2, 3, 8])
def test_no_result_depends_on_the_number_of_workers(machine, solids, workers, states_its_need):
    needs = [0.3, 1.2, 0.4, 2, 7.9, 1.4, 9, 0.2, 3, 1.1]
    expected = [need <= 8 or "too large" for need in needs]
    assert solids(needs, workers, states_its_need=states_its_need) == expected


def test_large_solves_go_again_on_fewer_workers_and_not_one_by_one(machine, solids):
    assert all(solids([0.3] * 8 + [2] * 8))
    assert machine.pools == [8, 3] and len(solids.allowed) == 24


def test_a_solve_that_stops_short_with_memory_to_spare_is_not_repeated(machine, solids):
    assert solids([0.3] * 8, converges=False) == [False] * 8 and len(solids.allowed) == 8


def test_a_machine_that_cannot_start_workers_stops_only_who_asked_for_them(machine, solids, monkeypatch):
    def refuse(_):
        raise MachineFault("cannot start workers")

    monkeypatch.setattr(running, "pool_of", refuse)
    assert solids([0.1] * 4) == [True] * 4
    with pytest.raises(MachineFault):
        solids([0.1] * 4, workers=2)
