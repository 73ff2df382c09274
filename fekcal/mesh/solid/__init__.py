"""A solid body as curved tetrahedra, by OpenCASCADE and gmsh. `gmsh` is always the module, which has no types."""
