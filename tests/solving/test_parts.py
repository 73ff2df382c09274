"""Cracks in solids of any shape, against exact solutions and independent values."""

import math
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import dblquad
from scipy.special import ellipe, ellipk
from solid_fronts import assert_front

import fekcal
from fekcal.model import Arc, Box, Cylinder, Extruded, Revolved, Sketch, Solid, define

NU, LOOSE = 0.3, 2e-2
PENNY = {"normal": (0, 1, 0), "along": (1, 0, 0), "a": 1}


def solved(body, **options):
    return fekcal.solve(define(alpha=(0.1, 2))(lambda alpha: body), 1, **{"tol": LOOSE, **options})


def test_an_ellipse_under_shear_gives_kassir_and_sihs_k():
    body = Solid(Box((-40, -40, -40), (40, 40, 40)), mirrors="z")
    body.crack((0, 0, 0), **PENNY, c=2)
    loads = body.loading("shear", reference="stress")
    for face, stress in {"ymax": (1, 0, 0), "ymin": (-1, 0, 0), "xmax": (0, 1, 0), "xmin": (0, -1, 0)}.items():
        loads.traction(face, stress)

    def exact(p, r=0.5, m=0.75):
        size = m / (np.sin(p) ** 2 + (r * np.cos(p)) ** 2) ** 0.25 / ((m - NU) * ellipe(m) + NU * r**2 * ellipk(m))
        return 0, size * r * np.cos(p), size * (1 - NU) * np.sin(p)

    assert_front(solved(body), exact)


@pytest.mark.slow
def test_a_penny_in_a_revolved_shaft_under_torsion():
    profile = Sketch()
    profile.outline((0, -20), (12, -20), (12, 20), (0, 20))
    body = Solid(Revolved(profile))
    body.crack((0, 0, 0), **PENNY)
    torque = math.pi * 12**4 / 2  # so that the shear at the front is 1
    body.loading("twist", reference="stress").torsion("ymax", torque).torsion("ymin", torque)
    assert_front(solved(body, tol=5e-3), lambda p: (0, 0, 4 / 3 / math.pi))


def test_a_pressed_penny_drawn_as_an_outline_opens_as_sneddon_says():
    body = Solid(Box((0, 0, 0), (30, 30, 30)), mirrors="xyz")
    body.crack_outline((1, 0, 0), Arc(through=(0, 0, 1)), (-1, 0, 0), Arc(through=(0, 0, -1)))
    body.loading("pressure", reference="stress").faces()
    body.opening("middle", (0, 0, 0))
    body.opening("aside", (0.6, 0, 0))
    found = solved(body, tol=4e-3)
    assert_front(found, lambda p: (2 / math.pi, 0, 0))
    for name, share in (("middle", 1), ("aside", 0.8)):  # E·δ/(σa)
        assert abs(found.values[name] - share * 8 / math.pi * (1 - NU**2)) <= found.errors[name] <= 1e-2


def test_two_cracks_far_apart_each_give_their_own_k():
    body = Solid(Box((0, 0, 0), (60, 40, 40)), mirrors="xyz")
    body.crack((0, 0, 0), **PENNY, name="large")
    body.crack((30, 0, 0), **PENNY | {"a": 0.25}, name="small")
    body.loading("pull", reference="stress").traction("ymax", (0, 1, 0))
    large, small = solved(body, tol=5e-3).tips
    assert (large.name, small.name) == ("large", "small")
    for tip, exact in ((large, 2 / math.pi), (small, 1 / math.pi)):  # both over the first crack's √(πa)
        assert abs(tip.values["KI"] - exact) <= tip.errors["KI"] <= 5e-3 * exact


@pytest.mark.slow
def test_the_mean_k_of_a_chevron_is_the_slope_of_its_compliance():
    before, after = fekcal.solve("chevron-bar", [0.53, 0.57], tol=LOOSE)
    K, compliance = (math.sqrt(before.values[name] * after.values[name]) for name in ("KI", "load_point"))
    slope = compliance * math.log(after.values["load_point"] / before.values["load_point"]) / 0.04
    front = (0.55 - 0.332) / (1 - 0.332)  # over B
    assert K**2 * (1 - NU**2) * front == pytest.approx(slope / 2, rel=1e-2)


@pytest.mark.parametrize(
    ("name", "parameters", "alpha", "references"),
    [  # from an independent finite-element code, good to 0.2%
        ("hole-corner-crack", {}, 0.5, {30: 1.3425, 45: 1.377, 60: 1.4697}),
        ("hole-corner-crack", {"aspect": 2, "hole_radius": 0.5}, 0.6, {30: 1.0511, 45: 1.0297, 60: 1.0232}),
        ("pipe-axial-crack", {"aspect": 0.4}, 0.5, {45: 4.9829, 90: 5.4666}),
    ],
)
@pytest.mark.slow
def test_solves_and_the_library_meet_the_references(name, parameters, alpha, references):
    geometry = fekcal.geometry(name, **parameters)
    stored = fekcal.calibration(geometry, source="library").front(alpha)
    for front, within in ((fekcal.solve(geometry, alpha).front, 5e-3), (stored, 1e-2)):
        for point in (point for point in front if point.position in references):
            value = references[point.position]
            assert abs(point.KI - value) <= min(point.error + 2e-3 * value, within * value)


BLOCK = Box((-3, -3, -3), (3, 3, 3))
ELL = Sketch()
ELL.outline((-3, -3), (3, -3), (3, 2), (2, 2), (2, 3), (-3, 3))


@pytest.mark.parametrize(
    ("shape", "mirrors", "second", "naming"),
    [
        (BLOCK.cut(Cylinder((9, 0, 0), (9, 1, 0), diameter=1)), "", None, "cuts nothing"),
        (BLOCK.fuse(BLOCK.moved((9, 0, 0))), "", None, "2 pieces"),
        (Extruded(ELL, -3, 3).fillet((2, 2, 0), radius=5), "", None, "radius"),
        (Extruded(ELL, -3, 3), "x", None, "not symmetric"),
        (BLOCK.moved((1, 0, 0)), "x", None, "not symmetric"),
        (BLOCK.cut(*(Cylinder((x, 2, -4), (x, 2, 4), diameter=0.4) for x in (-1, 2))), "x", None, "not symmetric"),
        (BLOCK, "", (1, 0, 0), "meet"),
    ],
)
def test_an_impossible_solid_is_refused_with_its_line(shape, mirrors, second, naming):
    body = Solid(shape, mirrors=mirrors)
    for center in filter(None, [(0, 0, 0), second]):
        body.crack(center, **PENNY)
    body.loading("pressure", reference="stress").faces()
    with pytest.raises(fekcal.FekcalError, match=rf"test_parts.py, line \d+: .*{naming}"):
        solved(body)


def test_the_name_aspect_is_kept_for_a_over_c():
    @define(alpha=(0.1, 1))
    def upside_down(alpha, aspect=2.0):
        body = Solid(BLOCK)
        body.crack((0, 0, 0), **PENNY | {"a": alpha}, c=alpha * aspect)
        body.loading("pressure", reference="stress").faces()
        return body

    with pytest.raises(fekcal.FekcalError, match="kept for a/c"):
        fekcal.solve(upside_down, 0.5)


@pytest.mark.slow
def test_a_kink_in_the_stress_on_the_faces_is_not_smoothed_away():
    def exact(p):  # by the penny's weight function, for σ = |x|, in polar coordinates about the place on the front
        def weighted(s, turn):
            reach = 2 * math.cos(turn) * math.sin(s) ** 2
            return abs(math.sin(p) - reach * math.sin(p + turn)) * 4 * math.cos(turn) * math.cos(s) ** 2 / math.pi**2

        return dblquad(weighted, -math.pi / 2, math.pi / 2, 0, math.pi / 2, epsabs=1e-5)[0]

    found = fekcal.solve("embedded-crack", 0.05, loading="face:abs(x)/0.05", tol=LOOSE)
    assert exact(0) == pytest.approx(1 / (3 * math.pi), abs=1e-4)
    for point in (*found.front[:5], found.front[-1]):
        assert abs(point.KI - exact(math.radians(point.position))) <= point.error <= 1e-2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("stress", "of_r"),
    [
        ("(1+tanh((0.65-sqrt(x*x+y*y))/0.01))/2", lambda r: (1 + np.tanh((0.65 - r) / 0.01)) / 2),
        ("abs(sqrt(x*x+y*y)-0.95)+sqrt(x*x+y*y)-0.95", lambda r: 2 * np.maximum(r - 0.95, 0)),
        ("exp(-((sqrt(x*x+y*y)-0.5)/0.02)**2)", lambda r: np.exp(-(((r - 0.5) / 0.02) ** 2))),
    ],
)
def test_a_step_a_kink_or_a_peak_behind_the_front_gives_sneddons_k(stress, of_r):
    body = Solid(Box((0, 0, 0), (50, 50, 50)), mirrors="xyz")
    body.crack((0, 0, 0), **PENNY)
    body.loading("pressure", reference="stress").faces(stress)
    r = np.sin((np.arange(100_000) + 0.5) * math.pi / 200_000)
    assert_front(solved(body), lambda p: (np.mean(r * of_r(r)), 0, 0))


@pytest.mark.parametrize("wall", [0.02, 0.03])
def test_a_tiny_penny_in_a_thin_tube_feels_the_even_stress(wall):
    tube = Cylinder((0, -1, 0), (0, 1, 0), diameter=2 + 2 * wall).cut(Cylinder((0, -2, 0), (0, 2, 0), diameter=2))
    body = Solid(tube, mirrors="xyz")
    body.crack((1 + 0.8 * wall, 0, 0), normal=(0, 1, 0), along=(0, 0, 1), a=wall / 100)
    body.loading("pull", reference="stress").traction("ymax", (0, 1, 0))
    assert_front(solved(body), lambda p: (2 / math.pi, 0, 0), within=8e-3)


def test_the_edge_of_a_clamp_leaves_the_error_honest():
    body = Solid(Box((0, 0, 0), (5, 5, 5)), mirrors="xyz")
    body.crack((0, 0, 0), **PENNY)
    body.loading("stretch", reference="stress").move("ymax", (0, 5, 0))
    usual, fine = solved(body, nu=0.49), solved(body, nu=0.49, tol=5e-4, order=6)
    assert fine.values["KI"] == pytest.approx(fine.values["KI_c"], rel=2e-4)
    assert all(abs(point.KI - finer.KI) <= point.error for point, finer in zip(usual.front, fine.front))


def test_a_mirror_does_not_change_a_force_on_two_ears():
    found = []
    for mirrors in ("xy", "xyz"):
        hole = Cylinder((0, 2, -2), (0, 2, 2), diameter=0.6)
        clevis = Box((-1, -3, -1), (1, 3, 1)).cut(Box((-2, 1, -0.4), (2, 4, 0.4)), Box((-2, -4, -0.4), (2, -1, 0.4)))
        body = Solid(clevis.cut(hole, hole.moved((0, -4, 0))), mirrors=mirrors)
        body.crack((0, 0, 0), **PENNY | {"a": 0.3})
        body.loading("pin").pin(hole, (0, 1, 0), arc=180).force("ymax", (0, 1, 0))
        found.append(solved(body, tol=5e-2))
    assert abs(found[0].values["KI"] - found[1].values["KI"]) <= found[0].errors["KI"] + found[1].errors["KI"]


def test_an_outline_that_does_not_grow_as_alpha_is_questioned():
    @define(alpha=(0.1, 1))
    def by_diameter(alpha):
        body, r = Solid(BLOCK, mirrors="xyz"), alpha / 2
        body.crack_outline((r, 0, 0), Arc(through=(0, 0, r)), (-r, 0, 0), Arc(through=(0, 0, -r)))
        body.loading("pressure", reference="stress").faces()
        return body

    with pytest.warns(fekcal.FekcalWarning, match="grows by 0.5 W"):
        fekcal.solve(by_diameter, 0.5, tol=5e-2)


@pytest.mark.slow
def test_a_target_K_is_met_by_the_stronger_of_two_cracks(run):
    Path("two.py").write_text(
        "from fekcal.model import Box, Solid, define\n"
        "@define(alpha=(0.1, 0.2))\n"
        "def two(alpha):\n"
        "    body = Solid(Box((-2, -2, -2), (2, 2, 2)), mirrors='yz')\n"
        "    for x, a in ((-1, alpha / 2), (1, alpha)):\n"
        "        body.crack((x, 0, 0), normal=(0, 1, 0), along=(1, 0, 0), a=a)\n"
        "    body.loading('pull', reference='stress').traction('ymax', (0, 1, 0))\n"
        "    return body\n"
    )
    found = run("k two.py --W 10mm --alpha 0.2 --K 10MPa√m --tol 2e-2 --format json").json
    assert found["stress"] == pytest.approx(10 / (2 * math.sqrt(0.002 / math.pi)), rel=2e-2)
