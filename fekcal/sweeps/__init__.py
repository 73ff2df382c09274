"""Solve to a tolerance, sample adaptively, and choose a source."""
