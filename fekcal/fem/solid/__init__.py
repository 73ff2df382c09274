"""Solves in three dimensions, on prisms swept from the plane elements."""
