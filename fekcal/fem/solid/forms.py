"""The weak form of a solid, as scikit-fem states it.

`SolidSpace.stiffness` computes the same matrices in batches, many times faster; the tests hold the two equal.
"""

import numpy as np
import skfem
from skfem.element import ElementH1
from skfem.helpers import ddot, sym_grad, trace
from skfem.refdom import RefWedge

from fekcal.arrays import Array, Indices
from fekcal.fem.solid.prism_space import PrismSpace


@skfem.BilinearForm
def elasticity(u: skfem.DiscreteField, v: skfem.DiscreteField, w: dict[str, Array]) -> Array:
    """a(u, v) = ∫ λ·tr ε(u)·tr ε(v) + 2μ·ε(u) : ε(v) dV."""
    return w["lam"] * trace(sym_grad(u)) * trace(sym_grad(v)) + 2 * w["mu"] * ddot(sym_grad(u), sym_grad(v))


def prism_basis(space: PrismSpace, elements: Indices) -> skfem.CellBasis:
    """These prisms, each on its own: scikit-fem cannot share the nodes of faces that have two shapes."""
    prism = space.element

    class LoosePrism(ElementH1):
        refdom = RefWedge
        maxdeg = 2 * prism.order
        interior_dofs = prism.grid.size
        dofnames = ["u"] * prism.grid.size
        doflocs = np.column_stack(
            [np.tile(prism.triangle.doflocs, (prism.order + 1, 1)), prism.line.nodes.repeat(prism.grid.shape[1])]
        )

        def lbasis(self, X: Array, i: int) -> tuple[Array, Array]:
            layer, node = divmod(i, prism.grid.shape[1])
            across, slopes = prism.triangle.lbasis(X[:2], node)
            along, rate = (table[:, layer] for table in prism.line.tabulate(X[2]))
            return across * along, np.array([*slopes * along, across * rate])

    corners = np.arange(6 * len(elements)).reshape(-1, 6).T
    mesh = skfem.MeshWedge1(
        space.points[space.nodes[elements]].reshape(-1, 3).T.copy(), corners.copy(), elem=LoosePrism
    )
    return skfem.CellBasis(mesh, skfem.ElementVector(LoosePrism()), quadrature=prism.volume[:2])
