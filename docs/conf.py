"""The manual's settings: `sphinx-build -W docs build/manual`. With `-t quick` it leaves out the handbook."""

from pathlib import Path
from typing import Any

import fekcal

project, release = "fekcal", fekcal.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme, html_title, html_show_copyright = "furo", "fekcal", False
html_static_path, html_css_files = ["static"], ["manual.css"]
default_role = "literal"  # docstrings put names in single backticks
myst_heading_anchors = 3
nb_execution_mode, nb_execution_raise_on_error, nb_execution_timeout = "force", True, 300
autodoc_member_order, autodoc_typehints = "bysource", "none"
autodoc_default_options = {"members": True}
napoleon_custom_sections = [("Attributes", "params_style")]  # which takes several names to a line


def add_handbook(app: Any, failure: Exception | None) -> None:
    if not failure and "quick" not in app.tags:
        fekcal.write_handbook(Path(app.outdir) / "handbook")


def setup(app: Any) -> None:
    from pygments.lexers.special import TextLexer

    for name in ("csv", "geo"):
        app.add_lexer(name, TextLexer)
    app.connect("build-finished", add_handbook)
