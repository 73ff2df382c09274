"""Design estimates."""

import math

import numpy as np
import pytest
from bench import WIDE, constant_factor

import fekcal
from fekcal import lab


def test_design_estimates():
    plate = constant_factor()
    for strength, toughness, expected in ((57, 104, 8.477), (188, 290, 6.059), (185, 150, 1.674)):  # Perl
        size = lab.critical_crack_size(plate, stress=f"{strength / 2} kgf/mm^2", toughness=f"{toughness} kgf/mm^1.5")
        assert 2 * size.m_as("mm") == pytest.approx(expected, abs=6e-4)
    for strength, toughness, expected in ((250, 100, 1.427), (85, 30, 1.259), (140, 80, 2.039)):
        assert lab.residual_strength(plate, "0.1 in", toughness=f"{toughness} ksi√in").m_as("ksi") / (
            strength / 2
        ) == pytest.approx(expected, abs=6e-4)
    assert lab.transition_crack_length("66 MPa√m", "540 MPa").m_as("mm") == pytest.approx(4.755, abs=6e-4)
    finite = lab.transition_crack_length("66 MPa√m", "540 MPa", fekcal.Specimen(WIDE, W="100 mm")).m_as("m")
    assert 66 * math.sqrt(math.cos(math.pi * finite / 0.1) / (math.pi * finite)) == pytest.approx(
        540 * (1 - finite / 0.05), rel=1e-3
    )
    assert [
        lab.leak_before_break(pressure="10 MPa", radius="0.5 m", thickness="20 mm", toughness=f"{K} MPa√m").leaks_first
        for K in (62, 63)
    ] == [False, True]
    assert lab.linear_elasticity_applies("54 MPa√m", "540 MPa", a="13 mm", ligament="20 mm", thickness="30 mm")[:2] == (
        True,
        False,
    )


@pytest.mark.parametrize("plane", ["stress", "strain"])
def test_plastic_zones_are_where_the_near_tip_field_yields(plane):
    for angle in (20, 70, 130):
        for criterion in ("mises", "tresca"):
            radius = lab.plastic_zone("30 MPa√m", "500 MPa", criterion=criterion, angle=angle, plane=plane)
            s = {
                name: value.m_as("MPa")
                for name, value in lab.near_tip_field(radius, angle, KI="30 MPa√m", plane=plane).items()
            }
            principal = np.linalg.eigvalsh([[s["xx"], s["xy"], 0], [s["xy"], s["yy"], 0], [0, 0, s["zz"]]])
            effective = (
                np.ptp(principal)
                if criterion == "tresca"
                else np.sqrt(np.sum((principal - np.roll(principal, 1)) ** 2) / 2)
            )
            assert effective == pytest.approx(500)
    faces = lab.near_tip_field("1 mm", 180, KI="1 MPa√m", KII="1 MPa√m", KIII="1 MPa√m", E="1 MPa", plane=plane)
    reach = 4 * math.sqrt(1e-3 / math.tau)
    assert [faces[name].m_as("m") for name in ("ux", "uy", "uz")] == pytest.approx(
        [reach * (0.91 if plane == "strain" else 1)] * 2 + [1.3 * reach]
    )


def test_a_pressed_crack_has_no_transition_by_a_remote_stress():
    pressed = fekcal.Specimen(fekcal.calibration("center-crack", loading="pressure"), W="1 m")
    with pytest.raises(fekcal.FekcalError, match="remote tension"):
        lab.transition_crack_length("60 MPa√m", "500 MPa", pressed)
