"""The same along the fronts of a solid of any shape, on tetrahedra; and what slabs share with that."""
