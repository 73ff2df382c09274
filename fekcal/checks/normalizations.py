"""The conventions that expressions come in, and the factor that turns each into fekcal's."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from fekcal.catalog.published import nominal_stress
from fekcal.curves.calibration import Calibration
from fekcal.curves.record import NO_CRACK_LAW
from fekcal.errors import FekcalError
from fekcal.expression.parser import parse
from fekcal.expression.tree import Binary, Name, Node, constant

# K over the expression's value, with W = B = 1: in terms of the crack length c, the stress s, the force P and the span S.
K_FORMS = {
    "K·B·√W/P": "P",
    "K/(σ·√(πa))": "s*sqrt(pi*c)",
    "K/(σ·√a)": "s*sqrt(c)",
    "K/(σ·√W)": "s",
    "K·B·W^1.5/(P·S)": "P*S",
}
_LETTERS = {
    "f": "K·B·√W/P",
    "force": "K·B·√W/P",
    "F": "K/(σ·√(πa))",
    "stress": "K/(σ·√(πa))",
    "Y": "K/(σ·√a)",
    "g": "K·B·W^1.5/(P·S)",
}
VARIABLES = {"a/W": 1, "2a/W": 2}
WITH_E = "E·B·v/P"


class Convention(NamedTuple):
    factor: Node  # fekcal's value over the expression's
    variable: Node  # the expression's variable, in terms of alpha
    statement: str


def _key(text: str) -> str:
    text = (
        re.sub(r"sigma|s(?!qrt)", "σ", text)
        .replace("sqrt", "√")
        .replace("pi", "π")
        .replace("**", "^")
        .replace("^(3/2)", "^1.5")
    )
    return re.sub(r"[\s*·()_I]", "", text.replace("W^0.5", "√W"))


def crack_length(curve: Calibration) -> Node:
    """a/W in terms of alpha."""
    if curve.conventions.crack_length is None:
        raise FekcalError(f"{NO_CRACK_LAW}, so an expression must be in alpha itself")
    offset, rate = curve.conventions.crack_length
    scaled = Name("alpha") if rate == 1 else Binary("*", constant(rate), Name("alpha"))
    return Binary("+", constant(offset), scaled) if offset else scaled


def loads(curve: Calibration) -> dict[str, Node]:
    """The force and the nominal stress that go with fekcal's unit load, at W = B = 1."""
    stress = parse(nominal_stress(curve.geometry if curve.record.in_catalog else "", curve.loading))
    stress = stress.substituted({name: constant(value) for name, value in curve.parameters.items()})
    return {"P": constant(1), "s": stress if curve.conventions.reference == "force" else constant(1)}


def k_factor(curve: Calibration, form: str) -> Node:
    own = "K·B·√W/P" if curve.conventions.reference == "force" else "K/(σ·√(πa))"
    if form == own:
        return constant(1)
    if "S" in K_FORMS[form] and "span" not in curve.parameters:
        raise FekcalError(f"{form} needs a span, and {curve.geometry} has none")
    known = loads(curve) | {"c": crack_length(curve), "S": constant(curve.parameters.get("span", 1))}
    return Binary("/", parse(K_FORMS[form]), parse(K_FORMS[own])).substituted(known)


def convention(curve: Calibration, quantity: str, given: Iterable[str] | str | None) -> Convention:
    factor, variable, stated = constant(1), Name("alpha"), curve.conventions.normalizations[quantity]
    found = Convention(factor, variable, f"{quantity} = {stated}")
    forms = {_key(form): form for form in (*K_FORMS, *VARIABLES, WITH_E, stated)}
    for text in (
        part.strip() for item in ([given] if isinstance(given, str) else given or ()) for part in re.split("[,;]", item)
    ):
        form = _LETTERS.get(text) or forms.get(_key(text))
        if form in VARIABLES:
            variable_tree = Binary("*", constant(VARIABLES[form]), crack_length(curve))
            found = found._replace(variable=variable_tree, statement=f"{found.statement}, against {form}")
        elif form in K_FORMS and curve.conventions.kinds[quantity] == "K":
            sigma = (
                ""
                if "σ" not in form or curve.conventions.reference == "stress"
                else f", with σ = {loads(curve)['s']}·P/(B·W)"
            )
            found = found._replace(
                factor=k_factor(curve, form), statement=found.statement.replace(stated, form + sigma)
            )
        elif form == WITH_E and stated == "E′·B·v/P":
            material = curve.conventions.material
            found = found._replace(
                factor=constant(material.modulus / material.E), statement=found.statement.replace(stated, form)
            )
        elif form != stated:
            raise FekcalError(
                f"the normalization {text!r} is not one for {quantity}; choose from {', '.join(K_FORMS)} for K, {WITH_E} for a compliance, and a/W or 2a/W"
            )
    return found
