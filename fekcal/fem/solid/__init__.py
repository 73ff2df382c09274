"""Prisms swept from the plane elements."""
