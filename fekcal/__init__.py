"""Finite-element K-calibration and verification of fracture specimens."""

import lazy_loader

__version__ = "0.1.0"

# Names load on first use, from the list in __init__.pyi, so that importing fekcal brings in no solver.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
