"""Turn a sketch into a checked body."""

from fekcal.errors import unknown
from fekcal.model.body import Body, Gauge, Hold, Reading, Tip
from fekcal.model.features import Feature, ModelError
from fekcal.model.gauges import DrawnGauge
from fekcal.model.loading import Attached
from fekcal.model.network import Network
from fekcal.model.plate import Plate
from fekcal.model.shapes import place
from fekcal.model.sketch import Sketch
from fekcal.model.statics import reactions
from fekcal.model.validation import check_plate, tip_ends


def assemble(sketch: Sketch, alpha: float, loading_name: str | None, origin: str) -> Body:
    """The body under one of the sketch's loadings. `origin` is blamed for what the sketch lacks."""
    for call, given in (("outline", sketch._outline), ("crack", sketch._cracks), ("loading", sketch._loadings)):
        if not given:
            raise ModelError(f"the sketch has no {call}; add one with Sketch.{call}", origin)
    assert sketch._outline
    if loading_name is not None and loading_name not in sketch._loadings:
        raise unknown("loading", loading_name, sketch._loadings)
    loading = sketch._loadings[loading_name or next(iter(sketch._loadings))]
    plate = Plate(sketch._outline, sketch._holes, sketch._notches, sketch._cracks, sketch._mirrors)
    check_plate(plate)

    attachments = [*sketch._supports, *loading]
    probes = {gauge: gauge.probes(plate) for gauge in sketch._gauges}
    marks: list[tuple[complex, Feature]] = [(point, item) for item in attachments for point in item.marks()]
    marks += [(probe.point, gauge) for gauge in probes for probe in probes[gauge]]
    network = Network(plate, marks)
    tips = _tips(network)
    for point, feature in marks:
        if any(abs(point - network.points[tip.point]) < plate.clearance for tip in tips):
            raise feature.refuse(f"a load, support or gauge sits on the crack tip at {place(point)}")

    attached = Attached(holds=_mirror_holds(network))
    for attachment in attachments:
        attachment.attach(network, attached)
    attached.line_loads += reactions(network, attached, loading._feature)
    gauges = []
    for drawn, found in probes.items():
        readings = tuple(Reading(network.number(probe.point), *probe[1:]) for probe in found)
        gauges.append(Gauge(drawn.name, drawn.kind, readings))
        _check_gauge(network, attached, gauges[-1], drawn)

    half_length = _half_length(plate)
    crack_length = next(length for length in (sketch._crack_length, half_length, alpha) if length is not None)
    if crack_length <= 0:
        raise ModelError(f"the crack length a is {crack_length:g}; it must be positive", origin)
    return Body(
        points=tuple(network.points),
        edges=tuple(network.edges),
        loops=network.loops,
        mirrors=plate.mirrors,
        tips=tips,
        crack_length=crack_length,
        is_half_length=half_length is not None,
        loading=loading.name,
        reference=loading.reference,
        edge_loads=tuple(attached.edge_loads),
        line_loads=tuple(attached.line_loads),
        holds=tuple(attached.holds),
        grips=tuple(attached.grips),
        gauges=tuple(gauges),
    )


def _mirror_holds(network: Network) -> list[Hold]:
    mirrored = [number for number, edge in enumerate(network.edges) if edge.kind == "mirror"]
    return [
        Hold(tuple(number for number in mirrored if network.plate.mirror_of(network.curve(number)) == axis), axis)
        for axis in network.plate.mirrors
    ]


def _tips(network: Network) -> tuple[Tip, ...]:
    plate = network.plate
    ends = [(crack, index, end) for crack in plate.cracks for index, end in enumerate(tip_ends(plate, crack))]
    tips: list[Tip] = []
    for count, (crack, index, end) in enumerate(ends, 1):
        name = crack.names[index] if crack.names else f"tip{count}" if len(ends) > 1 else "tip"
        if any(tip.name == name for tip in tips):
            raise crack.refuse(f"two tips are named {name!r}; give each its own name")
        tips.append(Tip(name, network.number(end.end), end.tangent(1), plate.mirror_of(end) is not None))
    return tuple(tips)


def _half_length(plate: Plate) -> float | None:
    """Half the first crack's length, if it is a center crack."""
    crack = plate.cracks[0]
    length = sum(curve.length for curve in crack.curves)
    if len(tip_ends(plate, crack)) == 2:
        return length / 2
    return None if plate.on_surface(crack.curves[0].start) or plate.on_surface(crack.curves[-1].end) else length


def _check_gauge(network: Network, attached: Attached, gauge: Gauge, drawn: DrawnGauge) -> None:
    """Refuse a reading that has no finite value."""
    for load in attached.line_loads:
        where = place(network.points[load.point])
        if any(reading.point == load.point for reading in gauge.readings):
            raise drawn.refuse(f"the gauge {gauge.name} sits under the line load at {where}, which sinks without limit")
        spread = {edge for other in (*attached.edge_loads, *attached.grips) for edge in other.edges}
        spread |= {edge for hold in attached.holds for edge in hold.edges if network.edges[edge].kind != "mirror"}
        if gauge.kind == "work" and (not load.on_straight_edge or spread & set(network.edges_at(load.point))):
            raise drawn.refuse(
                f"{gauge.name} is not defined under the line load at {where}, which is not on a straight free edge"
            )
