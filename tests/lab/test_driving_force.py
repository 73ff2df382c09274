"""What grows and what breaks a crack: all its modes, its critical tip, and its net section."""

import math

import numpy as np
import pytest
from bench import Q

import fekcal
from fekcal import lab
from fekcal.lab.cycles import rainflow_cycles

LAW = "paris:C=1e-11,m=3,rate=m/cycle,K=MPa√m"


def specimen(name, loading=None, W="1 m", B=None, quantities=None):
    return fekcal.Specimen(fekcal.calibration(name, loading=loading, quantities=quantities), W=W, B=B)


def test_a_small_crack_in_shear_breaks_as_in_tension():
    found = lab.residual_strength(specimen("center-crack", "shear"), "5 mm", toughness="50 MPa√m")
    assert found.m_as("MPa") == pytest.approx(50 / math.sqrt(math.pi * 0.005), rel=1e-3)


def test_a_ring_crack_in_torsion_has_a_finite_life():
    # For a shallow crack KIII = τ·√(πa), to some 2% here; K_eq is that over √(1 − ν).
    found = lab.life(specimen("round-bar", "torsion"), LAW, a="20 mm", a_final="21 mm", load_max="100 MPa", ratio=0)
    assert found.cycles == pytest.approx(1e-3 / (1e-11 * (100 * math.sqrt(math.pi * 0.0205 / 0.7)) ** 3), rel=0.08)


def test_the_tip_nearer_the_edge_breaks_first():
    plate = specimen("off-center-crack")
    worst = max(plate.K("200 mm", stress="1 MPa", tip=tip).magnitude for tip in plate.calibration.tips)
    assert lab.residual_strength(plate, "200 mm", toughness="50 MPa√m").m_as("MPa") == pytest.approx(50 / worst)


def test_reversed_shear_and_a_calibration_without_its_shear_are_refused():
    with pytest.raises(fekcal.FekcalError, match="shears this crack the other way"):
        lab.life(specimen("center-crack", "shear"), LAW, a="5 mm", load_max="100 MPa", ratio=-1)
    with pytest.raises(fekcal.FekcalError, match="has no KII"):
        lab.life(specimen("cts", B="10 mm", quantities=["KI"]), LAW, a="500 mm", load_max="10 kN", ratio=0)


@pytest.mark.parametrize(
    ("name", "B", "a", "load"),
    [
        ("double-edge", None, "20 mm", "180 MPa"),
        ("mt", "10 mm", "20 mm", "180 kN"),
        ("ct", "10 mm", "50 mm", f"{300 * 0.5 * 0.16228} kN"),  # EPRI's e, at a/W = 0.5
        ("seb", "10 mm", "50 mm", f"{300 * 10 * 50**2 / 400 / 1e3} kN"),  # a plastic hinge
        ("round-bar", None, "50 mm", "75 MPa"),
    ],
)
def test_the_net_section_yields_before_a_tough_part_breaks(name, B, a, load):
    part, strengths = specimen(name, W="100 mm", B=B), {"toughness": "900 MPa√m", "yield_strength": "300 MPa"}
    assert (lab.residual_strength(part, a, **strengths) / Q(load)).m_as("") == pytest.approx(1, rel=1e-4)
    found = lab.life(part, LAW, a=0.8 * Q(a), load_max=load, ratio=0, **strengths)
    assert (found.ended_by, found.a_final.m_as("mm")) == ("yield", pytest.approx(Q(a).m_as("mm"), rel=1e-4))


def test_rainflow_counts_e1049s_example_as_a_repeated_block():
    tops, bottoms, counts = rainflow_cycles(np.array([-2.0, 1, -3, 5, -1, 3, -4, 4, -2]))
    assert (tops.tolist(), bottoms.tolist(), counts.tolist()) == ([1, 5, 3, 4], [-2, -4, -1, -3], [1] * 4)
