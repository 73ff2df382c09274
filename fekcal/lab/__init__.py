"""Test methods, life and design estimates, on any calibration. docs/test-methods.md is the guide."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
