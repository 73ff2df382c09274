"""Gmsh, CAD and mesh files as geometries."""

CAD_SUFFIXES = ".geo", ".step", ".stp", ".brep"
SUFFIXES = (*CAD_SUFFIXES, ".msh", ".inp")
