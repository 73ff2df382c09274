"""A mesh, a material law and loads → fields."""
