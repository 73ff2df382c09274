"""The reports of `verify`, `calibrate` and `fit`."""

import warnings
from collections.abc import Sequence

import numpy as np

from fekcal.catalog.loading import family
from fekcal.checks.closed_form import ClosedForm
from fekcal.checks.comparison import Check, judged
from fekcal.curves.access import drawn_record
from fekcal.curves.calibration import Calibration
from fekcal.curves.fronts import front_statements
from fekcal.curves.record import Series
from fekcal.errors import FekcalError, FekcalWarning
from fekcal.report import exports, page, text, verdicts
from fekcal.report.deviation_plot import deviation_figure
from fekcal.report.drawing_plot import drawing_figure
from fekcal.report.figures import literal, new_figure
from fekcal.report.page import Block, Filing, Section
from fekcal.solving.solve import solve

_LOADS = "A pin presses radially with a cosine pressure over its arc; line loads and clamps are ideal."
ASSUMPTIONS = (
    "Linear elasticity and small strain, with an ideal sharp crack whose faces never touch.",
    _LOADS,
    "The errors are numerical: they bound the distance from the idealized model's exact answer, not from a real test.",
)


def model_section(curve: Calibration) -> Section:
    record, conventions = drawn_record(curve), curve.conventions
    facts = {
        "geometry": f"{curve.geometry}. {record.description}",
        "loading": curve.loading,
        "material": f"{conventions.material}; {conventions.material.modulus_statement()}",
        "parameters, in W": text.settings(curve.parameters),
        "dimensions": ", ".join(f"{name} = {size:g} mm" for name, size in curve.dimensions.items()),
        "crack length": f"{conventions.crack_statement()}; alpha from {curve.range[0]:g} to {curve.range[1]:g}",
        "normalization": conventions.normalization_statement(),
        "source": curve.source + "".join(f", {name} {version}" for name, version in record.versions.items()),
        "checksum": curve.provenance["checksum"],
    }
    drawn = [page.figure(drawing_figure(record.drawing, curve.geometry))] if record.drawing else []
    assumed = [each for each in ASSUMPTIONS if not (conventions.is_part_through and each is _LOADS)]
    blocks = [
        *drawn,
        ("facts", [(name, value) for name, value in facts.items() if value]),
        *page.paragraphs((*assumed, *front_statements(conventions.solid), *record.warnings)),
    ]
    return "Model and assumptions", blocks


def accuracy_section(curve: Calibration, quantity: str) -> Section:
    fits = [fit for fit in curve.record.curves if isinstance(fit, Series)]
    rows = [
        (fit.quantity, fit.tip, str(len(fit.coefficients)), f"{fit.fit_error:.1e}", f"{fit.solve_error:.1e}")
        for fit in fits
    ]
    blocks: list[Block] = (
        [page.table(("quantity", "tip", "terms", "relative fit error", "relative FE error"), rows)] if rows else []
    )
    return "Convergence and cross-checks", [*blocks, *_convergence(curve, quantity)]


def _convergence(curve: Calibration, quantity: str) -> list[Block]:
    alpha, material, rows = round(sum(curve.range) / 2, 3), curve.conventions.material, []
    for tol in (5e-2, 1e-3) if curve.conventions.solid else (1e-2, 1e-3, 1e-4, 1e-5):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", FekcalWarning)
                found = solve(
                    family(curve),
                    alpha,
                    loading=curve.loading,
                    tol=tol,
                    **material.options(),
                    quantities=[*curve.quantities[:1], quantity],
                )
        except FekcalError as error:
            return page.paragraphs([f"No fresh solve was made for this report: {error}"])
        checks = found.tips[0].cross_checks
        name = "KI_mid_displacement" if curve.conventions.solid == "through" else "KI_displacement"
        faces = text.with_error(checks[name], checks[f"{name}_error"]) if name in checks else ""
        value = text.with_error(found.values[quantity], found.errors[quantity])
        rows.append(
            (
                f"{tol:g}",
                str(found.order),
                str(found.unknowns),
                value,
                faces,
                f"{checks.get('J_spread', 0):.0e}",
                "; ".join(found.warnings) or "none",
            )
        )
    own = text.with_error(curve.value(quantity, alpha), curve.error(quantity, alpha))
    header = (
        "tolerance",
        "order",
        "unknowns",
        quantity,
        f"{name.removesuffix('_displacement')} by displacements",
        "spread of J",
        "warnings",
    )
    return [
        *page.paragraphs([f"Fresh solves at alpha = {alpha:g}, where the calibration gives {quantity} = {own}:"]),
        page.table(header, rows),
    ]


def values_section(curve: Calibration, span: tuple[float, float], checks: Sequence[Check] = ()) -> Section:
    step = next(step for step in (0.01, 0.025, 0.05, 0.1, 0.5, 1, np.inf) if (span[1] - span[0]) / step <= 20)
    alphas = sorted(
        {*span, *(round(n * step, 6) for n in range(int(span[0] / step) + 1, int(span[1] / step - 1e-9) + 1))}
    )
    rows = [
        [f"{alpha:g}", *(text.concise(curve.value(q, alpha), curve.error(q, alpha)) for q in curve.quantities)]
        for alpha in alphas
    ]
    for check in checks:
        for row, miss in zip(rows, np.interp(alphas, *check.deviation[:2])):
            row.append(f"{miss:+.5f}" if check.u else f"{miss:+.3%}")
    header = ["alpha", *curve.quantities, *["deviation"] * len(checks)]
    return "Values", [page.table(header, rows), *page.paragraphs(["Brackets hold the error in the last digit."])]


def verification_report(filing: Filing, checks: Sequence[Check]) -> None:
    first, names = checks[0], list(dict.fromkeys(check.geometry for check in checks))
    result = [
        page.table(verdicts.HEADER, map(verdicts.row, checks)),
        *page.paragraphs([*verdicts.findings(checks), *verdicts.footnotes(checks)]),
    ]
    expressions = [
        block
        for c in checks
        for block in (*page.paragraphs([f"{c.id}: {c.normalization}. {c.citation}"]), *page.formula(c.expression))
    ]
    plots = [page.figure(deviation_figure(checks[start : start + 9])) for start in range(0, len(checks), 9)]
    sections: list[Section] = [("Result", result), ("Deviation", plots), ("Expressions", expressions)]
    for check in (
        {(check.geometry, check.loading): check for check in reversed(checks)}.values() if len(names) == 1 else ()
    ):
        alone = checks if len(checks) == 1 and len(check.deviation.alpha) > 1000 else ()
        sections += [
            model_section(check.calibration),
            accuracy_section(check.calibration, check.quantity),
            values_section(check.calibration, check.range, alone),
        ]
    if len(names) > 1:
        sums = dict.fromkeys(
            (c.geometry, c.loading, c.calibration.source, c.calibration.provenance["checksum"][:16]) for c in checks
        )
        sections.append(
            (
                "Models and assumptions",
                [*page.paragraphs(ASSUMPTIONS), page.table(("geometry", "loading", "source", "checksum"), sums)],
            )
        )
    page.write_page(filing, f"Verification: {first.geometry if len(names) == 1 else 'the catalog'}", sections)


def calibration_report(filing: Filing, curve: Calibration) -> None:
    rows = -(-len(curve.quantities) // 3)
    solves = curve.record.points if len(curve.record.axes) == 1 else ()  # over a span they are of other shapes
    figure, alpha = new_figure(9, 2.4 * rows), np.linspace(*curve.range, 200)
    for number, name in enumerate(curve.quantities, 1):
        axes = figure.add_subplot(rows, 3, number)
        axes.plot(alpha, values := curve.value(name, alpha), color="#1f4e79")
        column = [entry.quantity for entry in curve.record.curves].index(name)
        for fitted, style in ((True, "o"), (False, "x")):
            points = [point for point in solves if point.fitted == fitted]
            axes.plot(
                [p.at[0] for p in points],
                [p.values[column] for p in points],
                style,
                markersize=3,
                color="#1f4e79" if fitted else "#b3261e",
            )
        axes.set(
            xlabel="alpha",
            ylabel=literal(name),
            yscale="log" if values.min() > 0 and values.max() > 20 * values.min() else "linear",
        )
    plots = [
        page.figure(figure),
        *page.paragraphs(["Dots are the solves that were fitted; crosses only checked the fit."] if solves else []),
    ]
    sections = [
        model_section(curve),
        ("Curves", plots),
        accuracy_section(curve, curve.quantities[0]),
        values_section(curve, curve.range),
    ]
    page.write_page(filing, f"Calibration: {curve.geometry}", sections)


def fit_report(filing: Filing, form: ClosedForm) -> None:
    curve = form.calibration
    check = judged(
        form.deviation,
        form.accuracy,
        curve,
        id="the fit",
        quantity=form.quantity,
        expression=form.expression,
        u=form.u,
        normalization="",
    )
    errors = [
        ("fit error, of the rounded coefficients", exports.error_text(form, abs(form.worst))),
        ("error of the calibration", exports.error_text(form, float(form.deviation.error.max()))),
        ("certified, both together", exports.error_text(form, form.bound)),
    ]
    result = [*page.formula(form.expression), ("facts", errors), ("code", exports.exported(form, "coefficients"))]
    sections = [("Expression", result), ("Deviation", [page.figure(deviation_figure([check]))]), model_section(curve)]
    page.write_page(
        filing,
        f"Closed form for {form.quantity}: {curve.geometry}",
        [*sections, accuracy_section(curve, form.quantity), values_section(curve, form.range, [check])],
    )
