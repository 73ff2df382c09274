"""Find the slip in an expression: try single edits, and rank those that repair it."""

import math
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

import numpy as np

from fekcal.arrays import Array
from fekcal.checks import edits, normalizations
from fekcal.checks.candidate import Candidate
from fekcal.checks.comparison import Reference, Repair
from fekcal.checks.edits import Edit
from fekcal.errors import FekcalError
from fekcal.expression.tree import Binary, Name, Node, Number, constant

SAME = 1e-9  # two expressions that differ by less are one
MOST_SECONDS, MOST_SHOWN = 6, 3


class Known(NamedTuple):
    """A published expression, with its values on the points of the search."""

    id: str
    tree: Node
    values: Array


def literals(tree: Node) -> list[float]:
    """The coefficients that tell one expression from another."""
    return [
        float(node.digits)
        for node in tree.walk()
        if isinstance(node, Number) and float(node.digits) * 2 not in range(13)
    ]


def resembled(tree: Node, published: Sequence[Known]) -> Known | None:
    """The published expression that has most of the user's coefficients, or near misses of them."""
    own = literals(tree)

    def likeness(known: Known) -> float:
        theirs = literals(known.tree)
        return sum(
            1 if x in theirs else 0.4 * any(math.isclose(x, y, rel_tol=0.004) for y in theirs) for x in own
        ) / max(len(own), len(theirs) / 3, 1)  # a very long formula has most numbers somewhere

    best = max(published, key=likeness, default=None)
    return best if best and own and likeness(best) >= 0.5 else None


class Search:
    def __init__(self, candidate: Candidate, reference: Reference, published: Sequence[Known], claimed: float) -> None:
        self._candidate, self._reference, self._published, self._claimed = candidate, reference, published, claimed
        self._own = candidate.values(candidate.tree, reference.inputs)

    def _worst(self, values: Array) -> float:
        deviation = self._reference.deviation(values)
        return float(deviation.value[deviation.worst()])

    def _landing(self, values: Array) -> str | None:
        return next(
            (known.id for known in self._published if np.allclose(values, known.values, rtol=SAME, atol=0)), None
        )

    def _repair(self, tree: Node, explanation: str, worst: float) -> Repair:
        return Repair(explanation, str(self._candidate.in_alpha(tree)), worst, str(tree))

    def repairs(self, fails: bool, elsewhere: Callable[[Array], str | None]) -> list[Repair]:
        """For an expression that holds, only the near misses of a published one."""
        own, limit = abs(self._worst(self._own)), self._claimed
        if not fails and not resembled(self._candidate.tree, self._published):
            return []
        scored, deadline = [], time.monotonic() + MOST_SECONDS
        for edit in self._edits() if self._candidate.is_text else ():
            if time.monotonic() > deadline:
                break
            values = self._candidate.values(edit.tree, self._reference.inputs)
            worst, landing = self._worst(values), self._landing(values)
            if landing and not np.allclose(values, self._own, rtol=SAME, atol=0):
                scored.append(
                    (
                        edit.cost - 100,
                        values,
                        self._repair(edit.tree, f"{edit.explanation}, which gives {landing}", worst),
                    )
                )
            elif fails and abs(worst) <= limit and not own <= 3 * abs(worst):
                scored.append(
                    (
                        edit.cost + math.log10(abs(worst) + 1e-12),
                        values,
                        self._repair(edit.tree, edit.explanation, worst),
                    )
                )
        scored.sort(key=lambda entry: entry[0])
        if not scored or scored[0][0] > -50:
            # Another geometry's formula, or a published one with several slips, explains more than a chance edit.
            other = elsewhere(self._own) if fails else None
            first = [Repair(other, None, self._worst(self._own))] if other else self._several_slips(fails)
            scored = [(scored[0][0] if scored else 0, np.nan * self._own, repair) for repair in first] + scored
        kept: list[tuple[float, Array, Repair]] = []
        for entry in scored:
            if entry[0] < scored[0][0] + 0.7 and not any(
                np.allclose(entry[1], other[1], rtol=SAME, atol=0) for other in kept
            ):
                kept.append(entry)
        if not kept and fails:
            return [
                Repair(
                    "no single edit explains the failure; check its range, geometry, loading and normalization",
                    None,
                    self._worst(self._own),
                )
            ]
        return [repair for _, _, repair in kept[:MOST_SHOWN]]

    def _several_slips(self, fails: bool) -> list[Repair]:
        known = resembled(self._candidate.tree, self._published)
        if not known or self._landing(self._own):
            return []
        own, theirs = literals(self._candidate.tree), literals(known.tree)
        wrong, lacking = (
            [f"{x:.10g}" for x in first if x not in second] for first, second in ((own, theirs), (theirs, own))
        )
        if wrong and len(wrong) == len(lacking):
            how = "; ".join(f"{mine} should be {right}" for mine, right in zip(wrong, lacking))
        else:
            how = f"the terms with {' and '.join(lacking)} are missing" if lacking and not wrong else "compare the two"
        words = f"{'no single edit explains it, but ' * fails}it is close to {known.id}: {how}"
        return [Repair(words, str(known.tree), self._worst(known.values))]

    def _edits(self) -> Iterator[Edit]:
        candidate = self._candidate
        tree, variable = candidate.tree, candidate.variable
        numbers = {node.digits for known in self._published for node in known.tree.walk() if isinstance(node, Number)}
        physical = [
            name
            for name in ("W", "sqrt(W)", "B", "span")
            if name.strip("sqrt()") in tree.names() or name in candidate.curve.parameters
        ]
        return chain(
            self._other_conventions(),
            edits.factor_edits(tree, variable, physical),
            edits.local_edits(tree, variable, sorted(numbers)),
            self._missing_terms(),
            edits.bracket_edits(tree),
        )

    def _other_conventions(self) -> Iterator[Edit]:
        candidate, tree = self._candidate, self._candidate.tree
        if candidate.curve.conventions.kinds[candidate.quantity] == "K" and not candidate.u:
            for form in normalizations.K_FORMS:
                with suppress(FekcalError):
                    factor = Binary(
                        "/", normalizations.k_factor(candidate.curve, form), candidate.convention.factor
                    ).simplified()
                    yield Edit(Binary("*", factor, tree), f"it is in another normalization, {form}", -0.2)
        for scale, words in ((2, "twice"), (0.5, "half of")):
            changed = tree.substituted({name: Binary("*", constant(scale), Name(name)) for name in ("alpha", "a")})
            yield Edit(changed, f"its variable is {words} the one assumed: a/W and 2a/W are mixed up", -0.2)

    def _missing_terms(self) -> Iterator[Edit]:
        """One more power in a sum. Its coefficient is free, so this is the last resort."""
        candidate, reference = self._candidate, self._reference
        targets = [reference.targets, *(known.values for known in self._published)]
        for whole in (each for each in edits.sums(candidate.tree) if len(literals(each)) > 1):
            for power in (n / 2 for n in range(15)):
                term = Binary("**", candidate.variable, constant(power)) if power != 1 else candidate.variable

                def added(size: float, whole: Node = whole, term: Node = term) -> Node:
                    return candidate.tree.replaced(
                        whole, Binary("-" if size < 0 else "+", whole, Binary("*", constant(abs(size)), term))
                    )

                with np.errstate(all="ignore"):
                    rate = (candidate.values(added(1), reference.inputs) - self._own) / reference.scales
                    sizes = {
                        float(f"{rate @ ((target - self._own) / reference.scales) / (rate @ rate):.7g}")
                        for target in targets[1:]
                    }
                    sizes.add(float(f"{rate @ ((targets[0] - self._own) / reference.scales) / (rate @ rate):.4g}"))
                yield from (
                    Edit(added(size), f"a term {size:+g}*{term} is missing", 0.9)
                    for size in sizes
                    if math.isfinite(size) and size
                )


def matching(values: Array, published: Mapping[str, Array]) -> list[str]:
    return [name for name, theirs in published.items() if np.allclose(values, theirs, rtol=SAME, atol=0)]
