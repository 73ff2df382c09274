"""Abaqus and CalculiX input files. meshio knows too few of their plane elements, and none of their scopes or loads."""
