"""Find geometries, their published expressions and their fits."""
