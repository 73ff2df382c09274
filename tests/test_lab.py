import csv
import math
from pathlib import Path

import numpy as np
import pint
import pytest
from references import DATA
from scipy.integrate import quad

import fekcal
from fekcal import lab
from fekcal.lab.toughness import dynamic_yield

Q = pint.get_application_registry().Quantity
CT = fekcal.Specimen(fekcal.calibration("ct"), W="50 mm", B="25 mm", E="200 GPa")
WIDE = fekcal.calibration("center-crack")
MPA = "MPa*m**0.5"
V = np.linspace(0, 0.25, 2001)
BENT = np.minimum(100 * V, 11.9 + 30 * V)  # meets the 95% secant at 95·11.9/65
X1_2 = list(csv.DictReader((DATA / "e647_table_x1_2.csv").read_text().splitlines()))


def srawley(a):
    return (2 + a) * (0.886 + 4.64 * a - 13.32 * a**2 + 14.72 * a**3 - 5.6 * a**4) / (1 - a) ** 1.5


def tested(force, displacement=V, specimen=CT, **options):
    return lab.e399(specimen, Q(displacement, "mm"), Q(force, "kN"), **{"a": "25 mm", **options})


tested.__test__ = False


@pytest.mark.parametrize(
    ("force", "expected", "kind"),
    [
        (BENT, 95 * 11.9 / 65, "I"),
        (np.where(V <= 0.15, 100 * V, 88 * V), 15, "II"),
        (np.where(V <= 0.182, 100 * V, 18.2 - 400 * (V - 0.182)).clip(0), 18.2, "III"),
    ],
)
@pytest.mark.parametrize("spoil", ["clean", "negative", "offset", "toe", "noise", "tail"])
def test_PQ_of_each_type_of_record(force, expected, kind, spoil):
    noise, displacement = np.random.default_rng(3).normal(size=(2, len(V))), V
    if spoil == "tail":
        force, displacement = np.append(force, np.zeros(500)), np.append(V, np.linspace(0.3, 3, 500))
    displacement = {
        "negative": -V,
        "offset": V + 1.3,
        "toe": V - 0.02 * np.exp(-V / 0.004),
        "noise": V + 2e-4 * noise[0],
    }.get(spoil, displacement)
    force = {"negative": -force, "noise": force + 0.04 * noise[1] if spoil == "noise" else 0}.get(spoil, force)
    found = tested(force, displacement)
    assert (found.PQ.m_as("kN"), found.record_type) == (
        pytest.approx(expected, rel=8e-3 if spoil == "noise" else 1e-3),
        kind,
    )


def test_mazzini_and_santus():
    found = tested(100 * V[:1457], V[:1457], yield_strength="1000 MPa")
    size = next(rule for rule in found.checks if rule.name == "size: ligament")
    assert (found.KQ.m_as("MPa*mm**0.5"), size.least) == pytest.approx((994.4, 2.473e-3), rel=3e-4)
    assert found.basis.fe_difference == pytest.approx(9.621073 / srawley(0.5) - 1, abs=1e-5) and found.valid is None
    assert found.strength_ratio == pytest.approx(2 * 18200 * 125 / (25 * 625 * 1000))
    plan = lab.e399_plan(CT.calibration, toughness="66 MPa√m", yield_strength="540 MPa")
    assert (plan.B.m_as("mm"), plan.W.m_as("mm")) == pytest.approx((37.35, 74.69), abs=0.005)
    assert plan.precrack_force.m_as("MN") == pytest.approx(0.6 * 66 * 0.037346 * 0.074691**0.5 / srawley(0.5), rel=1e-4)


WHOLE = {
    "a": ["25 mm"] * 3, "yield_strength": "1000 MPa", "surface": ["24 mm"] * 2, "notch_length": "22 mm", "crack_angle": 2, "precrack_force": "9 kN",
    "precrack_start_force": "12 kN", "precrack_ratio": 0.1, "time": Q(V * 100, "s"),
}  # fmt: skip


@pytest.mark.parametrize(
    ("change", "failing"),
    [
        ({}, []),
        ({"yield_strength": "290 MPa"}, ["size: ligament"]),
        ({"yield_strength": "290 MPa", "edition": 1983}, ["size: thickness", "size: crack length"]),
        ({"a": ["23.6 mm", "26.4 mm", "25 mm"]}, ["crack front: spread of the readings"]),
        ({"a": ["28 mm"] * 3, "surface": ["27 mm"] * 2}, ["a/W", "effective modulus over E, less 1"]),
        ({"notch_length": "23 mm"}, ["crack front: growth from the notch"]),
        ({"precrack_force": "11 kN"}, ["precracking: final Kmax/KQ"]),
        ({"time": Q(V, "s")}, ["loading rate"]),
        ({"time": Q(V / 10, "s"), "rapid": True, "bandwidth": "1 kHz"}, ["rapid load: bandwidth"]),
    ],
)
def test_each_rule_fails_on_its_own(change, failing):
    found = tested(np.minimum(BENT, 18.5), **WHOLE | change)
    assert [rule.name for rule in found.checks if rule.status != "pass"] == failing and found.valid == (not failing)


def test_another_calibration_is_outside_the_standard_and_never_valid():
    tall = fekcal.Specimen(
        fekcal.calibration(fekcal.geometry("ct", half_height=0.7)), W="50 mm", B="25 mm", E="200 GPa"
    )
    found = tested(np.minimum(BENT, 18.5), specimen=tall, **WHOLE)
    assert found.valid is False and "outside the standard" in str(found.basis)


def test_dynamic_yield():
    assert dynamic_yield(0, 1e-3, 293) == pytest.approx(123.9e6, abs=0.05e6)


def test_table_x1_2_to_its_printed_digits(run):
    Path("growth.csv").write_text("cycles,a (in)\n" + "".join(f"{row['cycles']},{row['a_meas_in']}\n" for row in X1_2))
    flags = "--W 2in --B 0.25in --force-max 5kip --force-min 4kip --method polynomial --yield 150ksi --units us"
    rows = run(f"e647 ct growth.csv {flags} --format json --plot a.png --report a.html").json["rows"]
    for mine, printed in zip(rows, X1_2[3:-3], strict=True):
        assert (mine["a"], mine["fit"]) == pytest.approx((float(printed["a_reg_in"]), float(printed["mcc"])), abs=6e-5)
        assert mine["delta_K"] == pytest.approx(float(printed["delta_k_ksi_sqrt_in"]), abs=0.0051)
        assert mine["dadn"] == pytest.approx(float(printed["dadn_in_per_cycle"]), rel=3.3e-4)
        assert mine["size_ok"] == (printed["size_violation"] == "0")
    assert (
        "Paris fit" in Path("a.html").read_text()
        and len(run(f"e647 ct growth.csv {flags} --format csv").out.splitlines()) == 32
    )


def paris_record(lengths, force=10.0):
    """Cycles for da/dN = 1e-8·ΔK³ in mm and MPa√m, on the C(T) above."""
    steps = [
        quad(lambda a: 1e8 / (force / 25 / 0.05**0.5 * srawley(a / 50)) ** 3, lengths[0], end)[0] for end in lengths
    ]
    return np.array(steps)


@pytest.mark.parametrize("method", ["secant", "polynomial"])
@pytest.mark.parametrize(
    "loads", [{"force_max": "10 kN", "ratio": -1}, {"force_max": "-2.5 kN", "force_min": "-12.5 kN"}]
)
def test_a_paris_law_is_recovered(method, loads):
    lengths = np.linspace(15, 35, 201)
    paris = lab.e647(CT, paris_record(lengths), a=Q(lengths, "mm"), method=method, **loads).paris()
    assert (paris.C, paris.m) == pytest.approx((1e-8, 3), rel=4e-3) and paris.m_limits[0] < paris.m < paris.m_limits[1]


def test_compliances_with_an_effective_modulus_and_potentials_give_the_lengths():
    compliances = Q(np.array([24.833544, 36.110716, 54.683012]) / (210 * 25), "mm/kN")
    found = lab.e647(CT, [0, 1, 2], compliance=compliances, first_a="15 mm", force_max="1 kN", ratio=0, standard=False)
    assert found.a.m_as("mm") == pytest.approx([17.5, 22.5], rel=1e-5) and "210 GPa, +5.0%" in found.notes[0]
    found = lab.e647(
        CT,
        [0, 1, 2],
        potential=[0.70267863, 1.2006479, 1.9443966],
        first_a="15 mm",
        force_max="1 kN",
        ratio=0,
        fronts=[("20 mm", "20.4 mm")],
        standard=False,
    )
    assert found.a.m_as("mm") == pytest.approx([20.4, 30.4], rel=1e-5)


def test_a_schedule_gives_its_gradient_and_the_threshold():
    plan = lab.shedding_schedule(CT, a="12 mm", delta_K="6 MPa√m", delta_K_final="2.9 MPa√m")
    assert plan.force_max[0].m_as("kN") == pytest.approx(6 / 0.9 * 25 * 0.05**0.5 / srawley(0.24))
    lengths = np.linspace(12, 21, 181)
    ranges = 6 * np.exp(-0.08 * (lengths - 12))
    cycles = np.concatenate([[0], np.cumsum(0.05 / (1e-7 * (np.sqrt(ranges[1:] * ranges[:-1]) / 3) ** 8))])
    found = lab.e647(
        CT, cycles, a=Q(lengths, "mm"), force_max=Q(ranges * 25 * 0.05**0.5 / srawley(lengths / 50), "kN"), ratio=0
    )
    assert found.gradient.m_as("1/mm") == pytest.approx(-0.08, rel=1e-3) and found.threshold().m_as(
        MPA
    ) == pytest.approx(3, rel=1e-4)


def test_several_specimens_and_a_force_step(run):
    rows = "".join(f"{name},{n * 1000},{20 + n},{10 if n < 3 else 8}\n" for name in "AB" for n in range(5))
    Path("a.csv").write_text(f"Specimen,N,2a (mm),Pmax (kN)\n{rows}")
    found = run("e647 mt a.csv --W 100mm --B 5mm --ratio 0.1 --format json").json["rows"]
    assert [(row["specimen"], row["across_step"]) for row in found] == [
        (name, n == 2) for name in "AB" for n in range(4)
    ]
    assert (found[0]["a"], found[0]["dadn"]) == pytest.approx((10.25, 5e-4))


def test_the_opening_force_of_a_cycle_with_a_knee():
    force = np.concatenate([np.linspace(1, 11, 201), np.linspace(11, 1, 201)[1:]])
    # Below the knee at 4 kN the compliance falls steadily, reaching 2% less at 3.5 kN.
    displacement = 0.01 * (force + 0.02 * np.clip(4 - force, 0, None) ** 2)
    assert lab.opening_force(Q(displacement, "mm"), Q(force, "kN")).force.m_as("kN") == pytest.approx(3.5, abs=0.01)


def test_stress_corrosion(run):
    start = lab.rising_load(CT, Q(BENT, "kN"), a="25 mm", displacement=Q(V, "mm"))
    assert start.K.m_as(MPA) == pytest.approx(95 * 11.9 / 65 / 25 / 0.05**0.5 * srawley(0.5), rel=1e-3)
    # At a constant opening the crack runs at 1e-4 mm/s, then slows to a stop at 35 mm.
    times = np.arange(0, 3e5, 2e3)
    lengths = np.where(times < 1.8e5, 15 + 1e-4 * times, 35 - 2 * np.exp(-np.clip(times - 1.8e5, 0, None) / 2e4))
    Path("a.csv").write_text("time (s),crack length (mm)\n" + "".join(f"{t},{a}\n" for t, a in zip(times, lengths)))
    found = run(
        "kiscc ct a.csv --W 50mm --B 25mm --E 200GPa --opening 0.5mm --source library --plot a.png --format json"
    ).json
    assert found["plateau"] == pytest.approx(1e-4) and found["threshold"] == pytest.approx(
        200e3 * 5e-4 * 21.563633 / (165.34999 * 0.05**0.5), rel=5e-4
    )
    fit = lab.compare_compliance(
        CT, Q([15, 20, 25, 30], "mm"), Q(1.03 * np.array([24.833544, 36.110716, 54.683012, 88.938694]) / 5000, "mm/kN")
    )
    assert fit.fitted / fit.computed == pytest.approx(1.03, rel=2e-5)


def constant_factor(factor=1.0, width="1 m"):
    """A specimen whose F is constant, as the textbooks' examples take it."""
    from msgspec.structs import replace

    from fekcal.curves.record import Formula

    record = replace(
        WIDE._record,
        curves=(Formula("KI", "tip", str(factor), False, 1e-9, None),),
        range=(1e-5, 0.95),
        source="constant",
        in_catalog=False,
    )
    return fekcal.Specimen(fekcal.Calibration(record), W=width)


@pytest.mark.parametrize(
    ("law", "rate"),
    [
        ("paris:C=1e-8,m=3", lambda k: 1e-8 * k**3),
        ("walker:C=1e-8,m=3,gamma=0.4", lambda k: 1e-8 * (k / 0.8**0.6) ** 3),
        ("forman:C=1e-6,m=3,Kc=90", lambda k: 1e-6 * k**3 / (0.8 * 90 - k)),
    ],
)
def test_life_is_the_exact_integral(law, rate):
    found = lab.life(CT, f"{law},rate=mm/cycle,K=MPa√m", a="15 mm", load_max="10 kN", ratio=0.2, toughness="60 MPa√m")
    end = found.a_final.m_as("mm")
    assert found.ended_by == "toughness" and 0.4 / 0.05**0.5 * srawley(end / 50) == pytest.approx(60, rel=1e-6)
    assert found.cycles == pytest.approx(
        quad(lambda a: 1 / rate(0.32 / 0.05**0.5 * srawley(a / 50)), 15, end)[0], rel=1e-6
    )


@pytest.mark.parametrize(
    "table",
    ["dK,da/dN\n1,1e-8\n10,1e-5\n100,1e-2\n", "# R\n 0.0 0.5\n1e-8\t\t1\t0.5\n1e-5\t\t10\t5\n1e-2\t\t100\t50\n"],
)
def test_a_table_law_and_blocks_of_one_level_equal_the_paris_integral(run, table):
    Path("law.txt").write_text(table)
    Path("block.csv").write_text("cycles,max (MPa),min (MPa)\n3,100,0\n7,100,-20\n")
    common = "life center-crack --W 1m --a 6mm --a-final 20mm --format json"
    exact = quad(lambda a: 1e8 / (100 * (math.pi * a / 1e3) ** 0.5 * (1 + 0.5948 * (a / 500) ** 2)) ** 3, 6, 20)[
        0
    ]  # Isida
    assert run(f"{common} --stress-max 100MPa --ratio 0 --law table:file=law.txt,rate=mm/cycle,K=MPa√m").json[
        "cycles"
    ] == pytest.approx(exact, rel=1e-4)
    assert run(f"{common} --blocks block.csv --law paris:C=1e-8,m=3,rate=mm/cycle,K=MPa√m").json[
        "cycles"
    ] == pytest.approx(exact, rel=1e-4)
    assert "names its units" in run(f"{common} --stress-max 100MPa --ratio 0 --law paris:C=1e-8,m=3").err


def test_rolfe_and_barsom_and_the_striation_example():
    law = "paris:C=0.66e-8,m=2.25,rate=in/cycle,K=ksi√in"
    assert lab.life(
        constant_factor(1.12), law, a="0.3 in", a_final="2.8 in", load_max="20 ksi", ratio=0
    ).cycles == pytest.approx(86761, rel=2e-4)
    ranges = 1.12 * 300 * np.sqrt(np.pi * np.array([0.002, 0.01]))
    power = math.log(0.1 / 0.016) / math.log(ranges[1] / ranges[0])
    law = f"paris:C={0.016 / ranges[0] ** power},m={power},rate=mm/cycle,K=MPa√m"
    assert lab.life(
        constant_factor(1.12), law, a="0.02 mm", a_final="14 mm", load_max="300 MPa", ratio=0
    ).cycles == pytest.approx(1019, abs=0.5)


@pytest.mark.parametrize(("wheeler", "expected"), [(None, (5.1471, 5.3031)), (1.3, (5.113, 5.232))])
def test_broeks_block_with_and_without_retardation(wheeler, expected):
    block = {
        "load_max": Q([13.5, 12, 9, 5.8, 2.8], "kgf/mm**2"),
        "ratio": 0,
        "counts": [1, 9, 90, 900, 2000],
        "wheeler": wheeler,
        "yield_strength": "50 kgf/mm^2",
    }
    found = [
        lab.life(constant_factor(), "paris:C=3e-10,m=4,rate=mm/cycle,K=kgf/mm^1.5", a="5 mm", cycles=n, **block)
        for n in (3000, 6000)
    ]
    # The book holds the crack length fixed through each level, which loses 0.002 mm a block.
    assert [each.a_final.m_as("mm") for each in found] == pytest.approx(expected, abs=1e-3 if wheeler else 5e-3)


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


@pytest.mark.parametrize(("channel", "factor"), [(0, 0.8), (0, 3), (1, 1.2)])
def test_a_lone_spike_is_neither_a_pop_in_nor_the_largest_force(channel, factor):
    record = np.array([BENT, V])
    record[channel, 1000] *= factor
    found = tested(*record)
    assert [found.PQ.m_as("kN"), found.Pmax.m_as("kN")] == pytest.approx([95 * 11.9 / 65, 19.4], rel=1e-3)
    assert "spikes" in found.notes[0]


def test_a_doubtful_record_says_so():
    assert not tested(BENT).notes
    assert "uncertain" in tested(BENT[::100], V[::100]).notes[0]
    assert "fault of the signal" in tested(BENT * np.where(abs(V - 0.14) < 0.004, 0.92, 1)).doubts[0]


def test_a_record_too_coarse_for_its_straight_part_needs_the_slope():
    opening = np.linspace(0, 1, 25)
    force = np.minimum(100 * opening, 18 - 8 * np.exp(12.5 * (0.1 - np.maximum(opening, 0.1))))
    with pytest.raises(fekcal.FekcalError, match="give the slope or the linear range"):
        tested(force, opening)
    # 95·v = 18 − 8·exp(12.5·(0.1 − v)) at 12.86 kN; the chords between readings cut the curve a little short.
    assert tested(force, opening, linear_range=["0 kN", "9 kN"]).PQ.m_as("kN") == pytest.approx(12.86, rel=0.03)


@pytest.mark.parametrize("scatter", ["noise", "rounding"])
def test_dense_readings_are_averaged_for_the_law(scatter):
    a = np.linspace(15, 30, 20001)
    per_mm = 1 / (1e-8 * (9e-3 / (0.025 * 0.05**0.5) * srawley(a / 50)) ** 3)
    cycles = np.append(0, np.cumsum((per_mm[1:] + per_mm[:-1]) / 2 * np.diff(a)))
    read = a.round(2) if scatter == "rounding" else a + np.random.default_rng(1).normal(0, 0.005, len(a))
    test = {"a": Q(read, "mm"), "force_max": "10 kN", "ratio": 0.1}
    assert lab.e647(CT, cycles, **test).in_noise.all()
    for law in (lab.e647(CT, cycles, **test, increment=increment).paris() for increment in (None, "0.25 mm")):
        assert [law.m, law.C * 15**law.m] == pytest.approx([3, 1e-8 * 15**3], rel=2e-3)


@pytest.mark.parametrize(
    ("header", "row"), [("a/W", "{0}"), ("a/t measured", "{0}"), ("a/W,a (mm)", "{0},{1}"), ("2a/W [-]", "{2}")]
)
def test_a_crack_ratio_is_not_a_length(run, header, row):
    rows = [f"{n},{row.format(x, 100 * x, 2 * x)}" for n, x in ((0, 0.1), (1000, 0.12), (2000, 0.15))]
    Path("a.csv").write_text("\n".join([f"N,{header}", *rows]))
    found = run("e647 mt a.csv --W 100mm --B 5mm --force-max 10kN --ratio 0 --format json").json
    assert [each["dadn"] for each in found["rows"]] == pytest.approx([0.002, 0.003])


def test_rows_as_csv_keep_a_specimens_name_as_text(run):
    Path("a.csv").write_text('Specimen,N,a (mm)\n"=A,b",0,20\n"=A,b",100,21\nB,0,20\nB,200,21\n')
    rows = csv.DictReader(run("e647 ct a.csv --W 50mm --B 5mm --force-max 5kN --ratio 0 --format csv").out.splitlines())
    assert [(row["specimen"], float(row["dadn"]), row["fit"], row["a_unit"]) for row in rows] == [
        ("'=A,b", pytest.approx(0.01), "", "mm"),
        ("B", pytest.approx(0.005), "", "mm"),
    ]


@pytest.mark.parametrize(("wheeler", "size", "count"), [(0, 2500, 1), (1.5, 2500, 1), (1.5, 100, 20), (1.5, 5, 500)])
def test_a_block_agrees_with_counting_every_cycle(wheeler, size, count):
    stresses = np.random.default_rng(2).uniform(50, 200, size)
    a, edge, cycles, levels = 2e-3, 0.0, 0, np.repeat(stresses, count).tolist()
    while a < 4e-3:
        K = levels[cycles % len(levels)] * math.sqrt(math.pi * a)
        zone = (K / 400) ** 2 / (6 * math.pi)
        edge = max(edge, a + zone)
        a, cycles = a + 1e-11 * K**3 * (zone / (edge - a)) ** wheeler, cycles + 1
    found = lab.life(
        constant_factor(),
        "paris:C=1e-11,m=3,rate=m/cycle,K=MPa√m",
        a="2 mm",
        a_final="4 mm",
        load_max=Q(stresses, "MPa"),
        ratio=0,
        counts=[count] * size,
        wheeler=wheeler,
        yield_strength="400 MPa",
    )
    assert found.cycles == pytest.approx(cycles, rel=1e-4)


def test_a_slip_in_the_cycles_is_not_a_new_specimen(run):
    command = "e647 ct a.csv --W 50mm --B 5mm --force-max 5kN --ratio 0 --format json"
    Path("a.csv").write_text("N,a (mm)\n1000,20\n2000,21\n300,22\n4000,23\n")
    assert "go back after 2000" in run(command).err
    Path("a.csv").write_text("N,a (mm)\n1000,20\n2000,21\n300,20\n4000,23\n")
    assert [row["specimen"] for row in run(command).json["rows"]] == ["1", "2"]


@pytest.mark.parametrize("seconds", [0 * V, -V, V % 0.1])
def test_times_that_do_not_run_forward_leave_the_rate_unchecked(seconds):
    assert {rule.name: rule.status for rule in tested(BENT, time=Q(seconds, "s")).checks}[
        "loading rate"
    ] == "not-checked"


def test_opening_force_of_a_cycle_that_is_mostly_compressive():
    force = -1 - 10 * np.cos(np.linspace(0, 2 * np.pi, 1000))
    found = lab.opening_force(Q(np.maximum(0.01 * force, 0.012 + 0.006 * force), "mm"), Q(force, "kN"))
    assert found.force.m_as("kN") == pytest.approx(3, abs=1)  # the kink, to half a segment


@pytest.mark.parametrize("seed", range(4))
def test_scatter_neither_hides_nor_feigns_an_arrest(seed):
    hours = np.arange(0, 600, 2.0)
    noise = np.random.default_rng(seed).normal(0, 0.02, len(hours))
    arrested, growing = (
        lab.kiscc(CT, Q(hours, "h"), a=Q(a + noise, "mm"), opening="0.5 mm", increment=increment)
        for a, increment in ((np.minimum(20 + 0.036 * hours, 30), "0.5 mm"), (20 + 0.01 * hours, None))
    )
    exact = lab.kiscc(CT, Q([0, 1, 2], "h"), a=Q([20, 30, 30], "mm"), opening="0.5 mm").K[-1]
    assert arrested.threshold.m_as(MPA) == pytest.approx(exact.m_as(MPA), rel=1e-3)
    assert arrested.plateau.m_as("m/s") == pytest.approx(1e-8, rel=0.02)
    assert growing.threshold is None
