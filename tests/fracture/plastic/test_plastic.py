"""Fully plastic solves and limit loads, against independent and exact values."""

import csv
import math
from pathlib import Path

import numpy as np
import pytest

import fekcal
from fekcal.calibrating import library_build
from fekcal.catalog import library
from fekcal.catalog.folders import folders
from fekcal.catalog.model_files import family
from fekcal.model import Sketch, define

ROWS = list(csv.DictReader((Path(__file__).parents[2] / "data/plastic_values.csv").read_text().splitlines()))
FITS = [
    (each, entry)
    for name in folders()
    for each in library_build.variants(family(name))[1:]
    for entry in library.entries(each)
]
G = 2 / math.sqrt(3)


def rows_of(geometry, plane, N, alpha):
    return [
        row
        for row in ROWS
        if (row["geometry"], row["plane"], row["hardening"], row["alpha"]) == (geometry, plane, N, alpha)
    ]


@pytest.mark.parametrize(
    "case",
    [
        ("ct", "strain", "10", "0.5"),
        ("ct", "stress", "5", "0.5"),
        ("seb", "strain", "5", "0.5"),
        ("center-crack", "stress", "3", "0.25"),
    ],
)
def test_a_solve_meets_the_reference_within_its_error(case):
    rows = rows_of(*case)
    found = fekcal.solve(
        case[0], float(case[3]), plane=case[1], hardening=float(case[2]), quantities=[row["quantity"] for row in rows]
    )
    for row in rows:
        name, value = row["quantity"], float(row["value"])
        assert abs(found.values[name] - value) - float(row["error"]) <= found.errors[name] <= 5e-3 * value


@pytest.mark.parametrize("tol", [1e-2, 3.5e-3])
def test_the_error_covers_the_scatter_of_J_in_a_necking_sheet(tol):
    """Both orders share an error in J here. The value is NGSolve's at order 6, by studies/plastic_peer.py."""
    sheet = fekcal.geometry("ct", half_height=0.59, front_distance=0.29, hole_diameter=0.22, hole_y=0.26)
    found = fekcal.solve(sheet, 0.75, plane="stress", hardening=12, quantities=["eta_load_point"], tol=tol)
    assert abs(found.values["eta_load_point"] - 2.1628) <= found.errors["eta_load_point"]


@pytest.mark.parametrize(("geometry", "entry"), FITS, ids=[f"{g.name} {g.flow} {e.loading} {e.plane}" for g, e in FITS])
def test_every_plastic_fit_is_current(geometry, entry):
    assert library_build.current_record(geometry, entry), f"run `fekcal build-library {geometry.name}`"


def test_the_library_covers_the_references():
    for row in ROWS:
        name = "sent" if row["loading"] == "clamped" else row["geometry"]
        if name in ("ct", "seb", "sent"):
            curve = fekcal.calibration(name, source="library", plane=row["plane"], hardening=float(row["hardening"]))
            at, value = (row["quantity"], float(row["alpha"])), float(row["value"])
            assert abs(curve.value(*at) - value) - float(row["error"]) <= curve.error(*at) <= 0.0101 * value, row


@pytest.mark.parametrize(
    ("name", "plane", "exact"),
    [
        ("mt", "strain", lambda a: G * (1 - a)),
        ("mt", "stress", lambda a: 1 - a),
        ("edge-crack", "strain", lambda a: 1.2606 * G * 1.5 * (1 - a) ** 2),
    ],
)
def test_limit_loads_are_those_of_the_slip_lines(name, plane, exact):
    curve = fekcal.calibration(
        name, loading="bending" if name == "edge-crack" else None, source="library", plane=plane, hardening=math.inf
    )
    alpha = np.array([0.33, 0.5, 0.77])
    assert np.all(np.abs(curve.value("limit_load", alpha) - exact(alpha)) <= curve.error("limit_load", alpha))


@pytest.mark.parametrize(
    ("name", "loading", "plane", "alpha", "exact"),
    [("mt", "tension", "stress", 0.56, 0.44), ("edge-crack", "bending", "strain", 0.48, 1.2606 * G * 1.5 * 0.52**2)],
)
def test_a_solved_limit_load_covers_that_of_the_slip_lines(name, loading, plane, alpha, exact):
    """At these lengths the two orders differ by less than half of the error."""
    found = fekcal.solve(name, alpha, loading=loading, plane=plane, hardening=math.inf, tol=2e-2)
    assert abs(found.values["limit_load"] - exact) <= found.errors["limit_load"] <= 2e-2 * found.values["limit_load"]


@pytest.mark.parametrize("name", ["edge-crack", "round-bar"])
def test_a_linear_material_gives_the_elastic_K(name):
    """With N = 1, E is 1 and ν is ½, so J = ¾·K² in plane strain."""
    elastic = fekcal.solve(name, 0.4, plane="strain", nu=0.499, quantities=["KI"], tol=1e-3)
    offset, rate = elastic.conventions.crack_length
    K = elastic.values["KI"] * math.sqrt(math.pi * (offset + rate * 0.4))
    found = fekcal.solve(name, 0.4, plane="strain", hardening=1, quantities=["plastic_load"])
    assert found.values["plastic_load"] == pytest.approx(1 / (K * math.sqrt(0.75)), rel=4e-3)


def test_gamma_follows_from_the_slope_of_eta():
    curve, alpha = fekcal.calibration("seb", plane="strain", hardening=8), 0.6
    eta, slope = curve.value("eta_load_point", alpha), curve.slope("eta_load_point", alpha)
    assert curve.value("gamma", alpha) == pytest.approx(eta - 1 - (1 - alpha) * slope / eta, abs=0.04)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("plastic") / "ct.json"
    fekcal.calibration("ct", plane="strain", hardening=5).save(path)
    return fekcal.calibration(path)


def test_h1_follows_from_the_plastic_load(saved):
    assert abs(saved.value("h1", 0.5) - (1.455 * 0.16228 * 0.5 / 0.13498) ** 6 / 0.5) <= saved.error("h1", 0.5) < 0.06


def test_a_saved_plastic_calibration_has_its_published_checks(saved):
    assert {check.id for check in fekcal.verify(saved)} == {"ct-eta-e1820", "ct-gamma-e1820", "ct-h1-strain-0.5-n5"}


def test_a_saved_plastic_calibration_serves_its_own_hardening_alone(saved):
    with pytest.raises(fekcal.FekcalError, match="hardening 5 alone"):
        fekcal.calibration(saved, hardening=10)


def test_a_plastic_calibration_makes_no_specimen(saved):
    with pytest.raises(fekcal.FekcalError, match="needs the elastic one"):
        fekcal.Specimen(saved, W="50 mm")


def test_a_wide_weak_weld_sets_the_limit_load():
    @define(alpha=(0.2, 0.8))
    def welded(alpha):
        body = Sketch(quarter=True)
        body.outline((0, 0), (0.5, 0), (0.5, 1.5), (0, 1.5))
        body.crack((0, 0), (alpha / 2, 0))
        body.region((0, 0), (0.5, 0), (0.5, 0.5), (0, 0.5), strength=0.7)
        body.loading("tension", reference="stress").traction((0, 1.5), (0.5, 1.5), (0, 1))
        return body

    found = fekcal.solve(welded, 0.6, plane="strain", hardening=math.inf, tol=2e-2)
    assert abs(found.values["limit_load"] - 0.7 * G * 0.4) <= found.errors["limit_load"]
