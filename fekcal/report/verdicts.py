"""Checks as `verify` prints them."""

import math
from collections.abc import Sequence

from fekcal.checks.comparison import Check, Span
from fekcal.report import text
from fekcal.report.output import Output
from fekcal.report.points import conventions_document

HEADER = "expression", "quantity", "range", "claim", "worst", "at", "verdict", "claim holds over"


def claim_text(check: Check) -> str:
    if check.claimed is None:
        return "none"
    return f"±{check.claimed:g} in alpha" if check.u else f"±{100 * check.claimed:g}%"


def worst_text(check: Check) -> str:
    """The worst deviation to three digits, or as many as the reference's error supports."""
    if not math.isfinite(check.worst):
        return "undefined"
    factor = 1 if check.u else 100
    shown = text.supported(factor * check.worst, factor * max(check.error, 2e-3 * abs(check.worst)))[0]
    return f"{'' if shown.startswith('-') else '+'}{shown}{' in alpha' if check.u else '%'}"


def span_text(span: Span) -> str:
    """Rounded inward, so that it claims no more than is so."""
    return f"{math.ceil(span[0] * 1000 - 1e-6) / 1000:g}–{math.floor(span[1] * 1000 + 1e-6) / 1000:g}"


def row(check: Check) -> tuple[str, ...]:
    holding = "" if check.claimed is None else ", ".join(map(span_text, check.holding[:4])) or "nowhere"
    name = check.id + " *" * bool(check.unconfirmed)
    return (
        name,
        check.quantity,
        span_text(check.range),
        claim_text(check),
        worst_text(check),
        f"{check.at:.3f}",
        check.verdict,
        holding,
    )


def footnotes(checks: Sequence[Check]) -> list[str]:
    notes = ["worst = expression/reference − 1; for an inverse expression, its error in alpha."]
    by_doubt: dict[tuple[str, ...], list[str]] = {}
    for check in (check for check in checks if check.unconfirmed):
        by_doubt.setdefault(check.unconfirmed, []).append(check.id)
    notes += [
        f"* Unconfirmed against the source ({', '.join(doubt)}): {', '.join(ids)}" for doubt, ids in by_doubt.items()
    ]
    by_u: dict[str, list[str]] = {}
    for check in checks:
        by_u.setdefault(check.u or "", []).append(check.id)
    notes += [f"u = {u}" + f" in {', '.join(ids)}" * (len(checks) > 1) for u, ids in by_u.items() if u]
    return notes + list(dict.fromkeys(note for check in checks for note in check.notes))


def document(check: Check) -> dict[str, object]:
    names = "id geometry loading quantity range claimed worst at error verdict holds_over holding expression u"
    names += " citation unconfirmed notes parameters converged"
    fields = {name: getattr(check, name) for name in names.split()}
    conventions = conventions_document(check.conventions) | {
        "normalization": check.conventions.normalizations[check.quantity]
    }
    return {**fields, "matches": None, "diagnosis": [], "source": check.reference, **conventions}


def _flat(check: Check) -> dict[str, object]:
    flat: dict[str, object] = {}
    for name, value in document(check).items():
        if name in ("range", "holds_over"):
            flat[f"{name}_from"], flat[f"{name}_to"] = value if isinstance(value, tuple) else (None, None)
        elif name in ("unconfirmed", "notes"):
            flat[name] = "; ".join(getattr(check, name))
        elif name not in ("holding", "parameters", "diagnosis"):
            flat[name] = value
    return flat


def checks_output(checks: Sequence[Check]) -> Output:
    groups: dict[tuple[str, str], list[Check]] = {}
    for check in checks:
        groups.setdefault((check.geometry, check.loading), []).append(check)
    blocks = []
    for (geometry, loading), group in groups.items():
        sources = " and ".join(dict.fromkeys(check.reference for check in group))
        heading = f"{geometry}, loading {loading}, {group[0].conventions.material}, reference {sources}"
        blocks.append(f"{heading}\n\n{text.table(HEADER, map(row, group), right=(3, 4))}\n")
    forms = dict.fromkeys(f"{check.quantity} = {check.conventions.normalizations[check.quantity]}" for check in checks)
    lines = [*blocks, "; ".join(forms), *footnotes(checks)]
    return Output("\n".join(lines), list(map(_flat, checks)), {"checks": list(map(document, checks))})
