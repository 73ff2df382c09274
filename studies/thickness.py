"""How well do E or E′, √(B·BN) and B_e describe a real C(T) and SE(B)?"""

import math

from common import QUICK, markdown, panels, publish

import fekcal

ALPHA, NU = 0.5, 0.3
THICKNESSES, GROOVES = ([0.5], [0.0]) if QUICK else ([0.05, 0.125, 0.25, 0.5, 1.0], [0.0, 0.1, 0.25])
axes, rows = panels(3), []
for name, label, style in [("ct", "C(T)", "o-"), ("seb", "SE(B)", "s--")][: 1 if QUICK else 2]:
    plane = fekcal.solve(name, ALPHA).values
    lines: dict[float, list[list[float]]] = {}
    for thickness in THICKNESSES:
        grooves = GROOVES if thickness >= 0.25 else GROOVES[:1]
        geometry, depths = fekcal.geometry(name, solid=True, thickness=thickness), [x * thickness / 2 for x in grooves]
        table = fekcal.sweep(geometry, ALPHA, vary={"groove_depth": depths}, quantities=["KI", "KI_mid", "cmod"])
        smooth = table.rows[0]
        for lost, solid in zip(grooves, table.rows):
            rule = plane["KI"] / math.sqrt(1 - lost)
            # The modulus that makes the plane compliance, with B_e, equal the real one.
            modulus = plane["cmod"] / (1 - lost**2) / solid["cmod"]
            by_rule = [
                smooth["KI"] / math.sqrt(1 - lost) / solid["KI"] - 1,
                smooth["cmod"] / (1 - lost**2) / solid["cmod"] - 1,
            ]
            excesses = [solid[quantity] / rule - 1 for quantity in ("KI", "KI_mid")]
            error = max(solid[f"{quantity}_error"] / solid[quantity] for quantity in ("KI", "KI_mid", "cmod"))
            cells = [
                f"{modulus:.3f}",
                *(f"{x:+.1%}" for x in excesses),
                *(f"{x:+.1%}" if lost else "" for x in by_rule),
            ]
            rows.append([label, f"{thickness:g}", f"{lost:.0%}", *cells, f"{error:.1%}"])
            lines.setdefault(lost, []).append([thickness, modulus, *(100 * x for x in excesses)])
    for number, (lost, points) in enumerate(lines.items()):
        thicknesses, *columns = zip(*points)
        for each, column in zip(axes, columns):
            each.semilogx(thicknesses, column, style, color=f"C{number}", label=f"{label}, {lost:.0%} grooves")
for each, title in zip(axes, ("effective modulus / E", "mean K over the rule's, %", "mid-plane K over the rule's, %")):
    each.set(xlabel="B/W", ylabel=title)
    each.set_xticks(THICKNESSES, map("{:g}".format, THICKNESSES))
    each.minorticks_off()
axes[0].axhline(1 / (1 - NU**2), color="gray", linestyle=":", label="E′ of plane strain")
axes[0].legend(fontsize="small")
header = "specimen", "B/W", "grooves", "modulus / E", "mean K", "mid-plane K", "√(B·BN)", "B_e", "error"
publish("thickness", markdown(header, rows), axes[0])
