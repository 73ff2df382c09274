"""Check a user's table of values, and name the row that is out."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from fekcal.arrays import Array
from fekcal.checks import normalizations
from fekcal.checks.comparison import Check, Deviation, Reference, Repair, judged
from fekcal.checks.own_expression import default_accuracy, published_values, relatives
from fekcal.curves.calibration import Calibration
from fekcal.errors import FekcalError
from fekcal.expression.arithmetic import evaluate
from fekcal.files import PathLike
from fekcal.records.roles import Columns, Reading
from fekcal.records.vocabulary import Role

MOST_CASES, MOST_NAMED = 60, 5


def check_table(
    path: PathLike,
    reading: Reading,
    parameters: Mapping[str, float],
    calibrate: Callable[[dict[str, float]], Calibration],
    quantity: str,
    normalization: tuple[str, ...],
    accuracy: float | None,
    span: tuple[float, float] | None,
    tip: str | None,
) -> Check:
    """The worst of the table's sets of parameters, with the bad rows of all of them."""
    spelled = {
        name: re.escape(name.replace("_", " ").lower()) + "(/w)?" + ("|s/w" if name == "span" else "")
        for name in parameters
    }
    roles = [
        Role("alpha", r"alpha|α|2? ?[ac] ?/ ?[wbrt]|a over w|a w|x|a"),
        *(Role(name, words) for name, words in spelled.items()),
    ]
    columns = Columns(
        path,
        reading,
        [*roles, Role("value", rf"{re.escape(quantity.lower().replace('_', ' '))}|value|[fygk]i?( ?\(.*\))?")],
    )
    table, given = columns.table, [name for name in parameters if columns.find(name) is not None]
    if columns.find("alpha") is None and len(table.numeric) == 2 and not any(table.names):
        columns.assume("alpha", table.numeric[0])
    rest = [n for n in table.numeric if n not in map(columns.find, ("alpha", *given))]
    if len(rest) == 1 and columns.find("alpha") is not None:
        columns.assume("value", rest[0])
    rows, (x, values, *settings) = columns.complete("alpha", "value", *given)
    rounding = _rounding(table.resolutions(columns.find("value") or 0)[rows], values)
    x_rounding = table.resolutions(columns.find("alpha") or 0)[rows]
    # Round values of a/W were chosen, not rounded.
    x_rounding = np.where(
        np.abs(x - np.round(x / 0.0025) * 0.0025) < 1e-9, 0, np.minimum(x_rounding, np.median(x_rounding))
    )
    cases = sorted(set(zip(*settings))) or [()]
    if len(cases) > MOST_CASES:
        raise FekcalError(f"{path} has {len(cases)} sets of parameters; the limit is {MOST_CASES}")
    checks, notes = [], [columns.statement()]
    for case in cases:
        curve = calibrate(dict(zip(given, map(float, case))))
        convention = normalizations.convention(curve, quantity, normalization)
        first, second = evaluate(convention.variable, {"alpha": [0, 1]})
        alpha, (low, high) = (x - first) / (second - first), span or curve.range
        mine = np.flatnonzero(np.all([column == value for column, value in zip(settings, case)] + [x == x], axis=0))
        inside = mine[
            (alpha[mine] >= max(low, curve.range[0]) - 1e-12) & (alpha[mine] <= min(high, curve.range[1]) + 1e-12)
        ]
        if outside := sorted(set(mine) - set(inside)):
            notes.append(
                f"{len(outside)} rows lie outside alpha {low:g} to {high:g} and were not checked, the first on line {table.line(rows[outside[0]])}."
            )
        if len(inside):
            inside = inside[np.argsort(alpha[inside], kind="stable")]
            factor = evaluate(convention.factor, {"alpha": alpha[inside]})
            slack = (
                np.abs(factor) * rounding[inside]
                + np.abs(curve.slope(quantity, alpha[inside], tip=tip)) * x_rounding[inside]
            )
            lines = [table.line(row) for row in rows[inside]]
            check = _one_case(
                curve,
                quantity,
                alpha[inside],
                values[inside],
                factor,
                slack,
                lines,
                accuracy or default_accuracy(curve, False),
                tip,
            )
            checks.append(replace(check, expression=f"the table {path}", normalization=convention.statement))
    if not checks:
        raise FekcalError(
            f"no row of {path} lies in the range of alpha; check its columns ({'; '.join(columns.notes)})"
        )
    worst = max(checks, key=lambda check: (check.verdict == "exceeds", abs(check.worst)))
    notes += (["No accuracy was given, so the default is used."] if accuracy is None else []) + [
        "Each value is allowed its own rounding."
    ]
    return replace(
        worst, diagnosis=tuple(repair for check in checks for repair in check.diagnosis), notes=(*notes, *worst.notes)
    )


def _rounding(own: Array, values: Array) -> Array:
    """A spreadsheet drops trailing zeros, so a cell is held to the decimals, or the digits, of the others."""
    magnitude = 10.0 ** np.floor(np.log10(np.maximum(np.abs(values), 1e-300)))
    return np.minimum(own, np.maximum(np.quantile(own, 0.3), magnitude * np.quantile(own / magnitude, 0.3)))


def _one_case(
    curve: Calibration,
    quantity: str,
    alpha: Array,
    values: Array,
    factor: Array,
    slack: Array,
    lines: list[int],
    accuracy: float,
    tip: str | None,
) -> Check:
    reference = Reference(curve, quantity, alpha, False, tip)
    found, allowed = reference.deviation(factor * values), slack / np.abs(reference.scales)
    unexplained = Deviation(alpha, np.sign(found.value) * np.maximum(np.abs(found.value) - allowed, 0), found.error)
    theirs = {name: published_values(entry, curve, alpha) for name, entry in relatives(curve, quantity, False).items()}
    # Printed tables are sometimes rounded twice, which puts a value a little over half a unit out.
    misses = {name: np.abs(factor * values - each) > 1.2 * slack + 1e-9 * np.abs(each) for name, each in theirs.items()}
    nearest = min(misses, key=lambda name: misses[name].sum(), default=None)
    if nearest and misses[nearest].sum() <= len(alpha) // 4:
        bad, expected, basis = misses[nearest], theirs[nearest] / factor, f"by {nearest}, which the other rows follow"
    else:
        nearest, trend = None, _trend(alpha, found.value)
        scatter = np.abs(found.value - trend)
        bad = scatter > 6 * np.median(scatter) + 3 * allowed + 2 * np.median(allowed) + accuracy / 4
        is_out = np.abs(unexplained.value) > accuracy
        # Where most rows are far out, one that strays from their trend is not the cause.
        is_far = np.median(np.abs(unexplained.value)) > max(3 * accuracy, 0.02)
        bad = bad if len(alpha) > 4 and bad.any() and not is_far else is_out
        expected, basis = (
            (reference.targets + (len(alpha) > 4) * trend * reference.scales) / factor,
            "by the reference and the other rows",
        )
    repairs = [
        Repair(
            f"line {lines[n]}, alpha {alpha[n]:g}: {values[n]:.10g} should be about {expected[n]:.5g}, {basis}",
            None,
            float(found.value[n]),
        )
        for n in np.flatnonzero(bad)
    ]
    if len(repairs) > max(1, min(MOST_NAMED, len(alpha) // 3)):
        form = _fitting_form(reference, curve, quantity, values, allowed + accuracy)
        advice = f"it fits the normalization {form}" if form else "check the geometry and the normalization"
        repairs = [
            Repair(
                f"{len(repairs)} of {len(alpha)} rows are out, so no single row is to blame; {advice}",
                None,
                float(found.value[found.worst()]),
            )
        ]
    check = judged(
        found,
        accuracy,
        curve,
        id="yours",
        quantity=quantity,
        expression="",
        u=None,
        normalization="",
        diagnosis=tuple(repairs),
    )
    is_copy = nearest is not None and not bad.any() and len(alpha) > 2
    notes = (
        (f"It is a faithful table of {nearest}, which is itself this far off.",)
        if is_copy and unexplained.verdict(accuracy) == "exceeds"
        else ()
    )
    holding = unexplained.holding(accuracy)
    longest = max(holding, key=lambda span: span[1] - span[0], default=None)
    return replace(
        check,
        verdict=unexplained.verdict(accuracy),
        holding=holding,
        holds_over=longest,
        matches=nearest if is_copy else None,
        notes=notes,
    )


def _fitting_form(reference: Reference, curve: Calibration, quantity: str, values: Array, allowed: Array) -> str | None:
    for form in normalizations.K_FORMS if curve.conventions.kinds[quantity] == "K" else ():
        with suppress(FekcalError):
            factor = evaluate(normalizations.k_factor(curve, form), {**curve.parameters, "alpha": reference.alpha})
            if np.all(np.abs(reference.deviation(factor * values).value) <= allowed):
                return form
    return None


def _trend(alpha: Array, deviation: Array) -> Array:
    """What each row's nearest neighbours say of it: the median of the lines through their pairs, which one bad row cannot move."""
    trend = np.zeros_like(deviation)
    for row in range(len(alpha)):
        near = [n for n in range(max(min(row - 2, len(alpha) - 6), 0), min(max(row + 4, 6), len(alpha))) if n != row]
        lines = [
            deviation[i] + (deviation[j] - deviation[i]) * (alpha[row] - alpha[i]) / (alpha[j] - alpha[i])
            for i in near
            for j in near
            if alpha[i] < alpha[j]
        ]
        trend[row] = np.median(lines) if lines else 0
    return trend
