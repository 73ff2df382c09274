"""The one place that chooses how a body is solved."""

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple, Protocol

from fekcal.errors import FekcalError
from fekcal.model.body import Body, Body3D
from fekcal.solving.outcome import Outcome, normalized
from fekcal.solving.settings import Settings

if TYPE_CHECKING:
    from fekcal.fracture.analysis import Analysis
    from fekcal.fracture.solid.analysis import SolidAnalysis


class Solved(NamedTuple):
    outcome: Outcome
    analysis: "Analysis | SolidAnalysis"  # with its fields, which are too large to keep for many bodies


class Solver(Protocol):
    """It takes a batch, so that bodies with the same outline can share work."""

    def __call__(self, bodies: Sequence[Body], settings: Settings, /) -> Iterator[Solved | FekcalError]:
        """A result for each body, in order. One that is refused does not stop the others."""


def solve_batch(bodies: Sequence[Body], settings: Settings) -> Iterator[Solved | FekcalError]:
    """Of bodies of one kind."""
    return _solver_for(bodies[0])(bodies, settings)


def _solver_for(body: Body) -> Solver:
    # The solvers are slow to import, and the library needs neither.
    if isinstance(body, Body3D):
        from fekcal.solving.solid import solve_solid

        return _one_at_a_time(solve_solid)
    from fekcal.solving.plane import solve_plane

    return _one_at_a_time(solve_plane)


def _one_at_a_time(solve: "Callable[..., tuple[Outcome, Analysis | SolidAnalysis]]") -> Solver:
    def solver(bodies: Sequence[Body], settings: Settings, /) -> Iterator[Solved | FekcalError]:
        for body in bodies:
            try:
                yield _normalized(body, settings, *solve(body, settings))
            except FekcalError as error:
                yield FekcalError(str(error))  # without the traceback, which holds the matrices
            except MemoryError:
                yield FekcalError("the solve ran out of memory; loosen the tolerance, or use fewer workers")

    return solver


def _normalized(body: Body, settings: Settings, outcome: Outcome, analysis: "Analysis | SolidAnalysis") -> Solved:
    return Solved(normalized(outcome, body, settings.material.modulus), analysis)
