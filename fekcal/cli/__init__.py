"""The command line: arguments in, reports out."""

from fekcal.cli.application import main

__all__ = ["main"]
