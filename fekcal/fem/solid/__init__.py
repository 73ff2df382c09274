"""Elements in three dimensions: prisms swept from the plane ones, and tetrahedra."""
