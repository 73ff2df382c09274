"""A geometry as `show` prints it."""

from collections.abc import Sequence

from fekcal.catalog.published import Published, published
from fekcal.model.drawing import Drawing
from fekcal.model.geometry import Geometry
from fekcal.model.quantities import kinds, normalization
from fekcal.report import text
from fekcal.report.output import Output
from fekcal.report.terminal_drawing import terminal_drawing

_UNITS = {"length": "W", "angle": "°", "ratio": "", "count": ""}


def geometry_output(geometry: Geometry, loading: str | None, drawing: Drawing) -> Output:
    body, span = geometry.body(drawing.alpha, loading), geometry.range(loading)
    forms = {name: normalization(kind, body.reference) for name, kind in kinds(body).items()}
    parameters = [
        {"name": name, "value": geometry.parameters[name], "default": p.default, "kind": p.kind, "meaning": p.meaning}
        for name, p in geometry.model.parameters.items()
    ]
    rows = [
        (n, f"{geometry.parameters[n]:.6g}", _UNITS[p.kind], p.meaning) for n, p in geometry.model.parameters.items()
    ]
    loadings = (
        f"{name} (shown)" if name == body.loading and len(geometry.loadings) > 1 else name for name in geometry.loadings
    )
    blocks = [
        f"{geometry.name}: {geometry.model.description}".removesuffix(": "),
        terminal_drawing(drawing),
        f"alpha:     {span[0]:g} to {span[1]:g}\nloadings:  {', '.join(loadings)}\ntips:      {', '.join(t.name for t in body.tips)}",
        text.table(("parameter", "value", "unit", "meaning"), rows, right=(1,)) if rows else "",
        text.table(("quantity", "normalization"), forms.items()),
        expressions_text(published(geometry)),
    ]
    document = {
        "geometry": geometry.name,
        "description": geometry.model.description,
        "range": span,
        "parameters": geometry.parameters,
        "parameter_details": parameters,
        "loading": body.loading,
        "loadings": geometry.loadings,
        "tips": [tip.name for tip in body.tips],
        "gauges": [gauge.name for gauge in body.gauges],
        "normalization": forms,
        "expressions": [
            {name: getattr(entry, name) for name in entry.__struct_fields__} for entry in published(geometry)
        ],
    }
    return Output("\n\n".join(filter(None, blocks)), parameters, document)


def expressions_text(entries: Sequence[Published]) -> str:
    lines = ["Published expressions"] if entries else []
    for entry in entries:
        claim = "no claim" if entry.claimed is None else f"claim ±{100 * entry.claimed:g}%"
        doubt = f"; unconfirmed: {', '.join(entry.unconfirmed)}" if entry.unconfirmed else ""
        where = f"{', '.join(entry.loadings)}{', ' + text.settings(entry.set) if entry.set else ''}"
        lines += [
            f"\n{entry.id}: {entry.source}",
            f"    {entry.normalization}; {where}; alpha {entry.range[0]:g} to {entry.range[1]:g}; {claim}{doubt}",
            f"    {entry.formula}" + (f", with u = {entry.u}" if entry.u else ""),
        ]
    return "\n".join(lines)
