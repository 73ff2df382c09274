"""Newton's method for the displacements of least energy that do a given work against a body's loads.

Newton's method keeps the direction of the stress as an unknown of its own (Chan, Golub and Mulet 1999), which carries
it through the rigid parts and the slip bands where the plain method crawls.
"""

from typing import NamedTuple

import numpy as np

from fekcal.arrays import Array
from fekcal.errors import FekcalError
from fekcal.fem.plane import conditions
from fekcal.fem.plane.system import FactorizedStiffness
from fekcal.fem.plastic.continuum import Continuum, State

MOST_STEPS, MOST_HALVINGS = 120, 25  # guards against a solve, or a line search, that never ends
ARMIJO = 1e-4  # the usual share of the predicted fall in energy that a step must achieve
ENERGY_ROUNDING = 1e-13


class Equilibrium(NamedTuple):
    """A converged state. `dual` is the direction of the stress, as Newton's method carries it."""

    displacement: Array
    state: State
    load: float  # the factor on the body's loads
    dual: Array
    work: float  # that of the body's loads, without the factor
    gain: float  # the share of the energy that the last step expected to gain


class Newton:
    """The nonlinear solver of a continuum with its supports and its loads, (node, component)."""

    def __init__(self, continuum: Continuum, loads: Array) -> None:
        self.continuum, self.loads = continuum, loads
        self._unknowns = conditions.unknowns(continuum.space, continuum.material_field.body, 2)

    def linear(self) -> Array:
        """The displacements under the loads themselves, with the stiffness of the unstrained body."""
        state = self.continuum.state(*self.continuum.strains(0 * self.loads))
        return self._system(self.continuum.tangent(state, state.direction)).solve(self.loads[..., None])[..., 0]

    def _system(self, tangent: Array) -> FactorizedStiffness:
        return FactorizedStiffness(self.continuum.space, self.continuum.matrices(tangent), self._unknowns)

    def _step(self, tangent: Array, residual: Array, work: float) -> Array:
        """The displacements under the residual forces, and as much of the loads as makes those do this work."""
        solved = self._system(tangent).solve(np.stack([residual, self.loads], axis=-1))
        works = np.tensordot(self.loads, solved)
        return np.asarray(solved[..., 0] + (work - works[0]) / works[1] * solved[..., 1])

    def solve_near(self, strain: Array, dual: Array, work: float, gap: float) -> Equilibrium:
        """The equilibrium from a guess of the strains, which need not be those of any displacements here.

        So they may come from another order or another mesh. The first step linearizes the material about them.
        """
        continuum, no_swelling = self.continuum, np.zeros(strain.shape[:-1])
        state = continuum.state(strain, no_swelling)
        tangent = continuum.tangent(state, dual)
        unstrained_stress = state.deviator - np.einsum("...ij,...j", tangent, strain)
        start = self._step(tangent, -continuum.forces_of(unstrained_stress), work)
        change = continuum.state(continuum.strains(start)[0], no_swelling).strain - state.strain
        return self.solve(start, work, gap, _updated_direction(dual, state, change))

    def polished(self, equilibrium: Equilibrium, gap: float) -> Equilibrium:
        """The same equilibrium, after any more steps that a smaller gap needs."""
        if equilibrium.gain <= gap:
            return equilibrium
        return self.solve(equilibrium.displacement, equilibrium.work, gap, equilibrium.dual)

    def solve(self, start: Array, work: float, gap: float, dual: Array | None = None) -> Equilibrium:
        """The equilibrium at which the loads do this work, by damped Newton steps from `start`.

        It stops once a further step would gain less than the share `gap` of the energy.
        """
        continuum, loads = self.continuum, self.loads
        displacement = start * (work / np.vdot(loads, start))
        strain, volumetric_strain = continuum.strains(displacement)
        state = continuum.state(strain, volumetric_strain)
        dual = state.direction if dual is None else dual
        energy = continuum.energy(state)
        for _ in range(MOST_STEPS):
            forces = continuum.forces(state)
            load = float(np.vdot(forces, displacement)) / work
            step = self._step(continuum.tangent(state, dual), load * loads - forces, 0)
            gain, (change, volume_change) = float(np.vdot(load * loads - forces, step)), continuum.strains(step)
            for share in 0.5 ** np.arange(MOST_HALVINGS):
                trial = continuum.state(strain + share * change, volumetric_strain + share * volume_change)
                if continuum.energy(trial) <= energy * (1 + ENERGY_ROUNDING) - ARMIJO * share * gain:
                    break
            dual = _updated_direction(dual, state, (trial.strain - state.strain) / share)
            displacement, strain, volumetric_strain = (
                displacement + share * step,
                strain + share * change,
                volumetric_strain + share * volume_change,
            )
            state, energy = trial, continuum.energy(trial)
            if gain <= gap * energy:
                load = float(np.vdot(continuum.forces(state), displacement)) / work
                return Equilibrium(displacement, state, load, dual, work, gain / energy)
        raise FekcalError("the plastic solve did not settle; try more hardening, or check how the body is held")


def _updated_direction(dual: Array, state: State, change: Array) -> Array:
    """The stress direction after Newton's step on dual·e = ξ, kept within the unit sphere."""
    along = np.einsum("...i,...i", state.strain, change) / state.size
    aimed = (state.strain + change - dual * along[..., None]) / state.size[..., None]
    return np.asarray(aimed / np.sqrt(np.maximum(np.einsum("...i,...i", aimed, aimed), 1))[..., None])
