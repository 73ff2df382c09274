"""Calibrations, their fits and their files. Nothing here solves."""
