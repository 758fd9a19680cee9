"""The plan of a fin comparison."""

import math
from dataclasses import dataclass

from irwire.api import analyse
from irwire.core.errors import IrwireError
from irwire.core.materials import MATERIALS, find_material
from irwire.core.quantities import Quantity
from irwire.core.records import Estimate, Record
from irwire.plan.figures import round_down, round_up, round_up_time, shown, significant
from irwire.plan.fin_chart import fin_chart
from irwire.plan.options import COMMON_OPTIONS, Flag, Option
from irwire.plan.planner import Planner
from irwire.plan.simulated_runs import simulate_runs, unsuitable
from irwire.plan.worksheet import Worksheet
from irwire.readers.frames import Frames
from irwire.simulate.fin import FinRig, SimulatedCamera, film
from irwire.simulate.fin_wire import SimulatedWire
from irwire.thermography.fin.checks.conditions import MOST_BIOT
from irwire.thermography.fin.checks.geometry import LEAST_GAP
from irwire.thermography.fin.fit.windows import HIGHEST_RISE
from irwire.thermography.fin.model.convection import heat_transfer_coefficient

OPTIONS = COMMON_OPTIONS | {
    "temperature": Option(
        "The temperature of the surroundings.",
        "K",
        "20 degC",
        (233.0, 373.0),
        "a room",
        absolute_temperature=True,
    ),
    "diameter": Option(
        "The diameter of both wires.", "m", "3 mm", (2e-5, 0.05), "of each wire, by micrometer", u=1e-5
    ),
    "standard": Flag("Fix the standard.", metavar="MATERIAL"),
    "standard_conductivity": Option(
        "The conductivity of the standard.", "W/m/K", "45.8 ± 2.3 W/m/K", (1e-3, 5e3), relative_u=0.05
    ),
    "h_mismatch": Option(
        "How unevenly the air cools the wires.",
        "1",
        "1 %",
        (0.0, 0.3),
        "how unevenly the air cools two equal wires",
    ),
    "noise": Option(
        "The noise of a pixel in one frame.",
        "K",
        "0.05 K",
        (1e-3, 2.0),
        "of a pixel in one frame; an uncooled camera",
    ),
    "pixels": Flag("The pixels along the camera's longer side.", metavar="N", kind=int),
    "air_speed": Option("Fix the speed of the air; zero if there is no fan.", "m/s", "4 m/s", (0.0, 50.0)),
    "length": Option("Fix the length of the wires.", "m", "300 mm", (1e-3, 5.0)),
    "base_rise": Option("Fix how far the base is above the room.", "K", "18 K", (0.1, 200.0)),
}
STANDARDS = (
    "copper",
    "aluminium-6061",
    "carbon-steel",
    "stainless-steel",
    "quartz-glass",
    "glass",
    "polypropylene",
    "pvc",
)

# A usual laboratory camera; the fewest that show two wires; the most that are quick to simulate.
_PIXELS, _FEWEST_PIXELS, _MOST_PIXELS = 640, 64, 1280
_FAN_SPEEDS = (8.0, 4.0, 2.0, 1.0)  # m/s; from the paper's fan down to a small one
_BIOT_WITH_FAN = 0.4 * MOST_BIOT  # the largest in the paper's own experiments
_HOPELESS_BIOT = 3 * MOST_BIOT  # the correction for the cooler surface is then over 15 %
_H_WITH_FAN = 500.0  # W/m²/K; half of what the analysis still takes as plausible
_FAINT_RISE = 1.0  # K; still air cools least where the wire is faint, and that part sets length and wait
# The rise has fallen to 0.1 % and to 0.4 %, which is about the noise.
_DECAYS_ALONG_WIRE, _DECAYS_IN_VIEW = 7.0, 5.5
_LEAST_IN_DIAMETERS = 20  # a closer view needs a macro lens, and gains nothing
_WIDTH_IN_PIXELS = 4.0  # the least that leaves a core clear of the blurred edges
_ASPECT = 0.75  # of most cameras' pictures
# In time constants: 0.03 % of the rise is then still to come, and a drift shows over two. Ten frames show it.
_WAIT, _RECORD, _FRAMES = 8.0, 2.0, 10
# In time constants, and in each. Simulated warm-ups this short and this coarse give k and α within 1 %.
_WARM_UP, _FRAMES_PER_TIME_CONSTANT = 1.5, 15
_RUNS = 3  # simulated, to average the uncertainty that they report


@dataclass(frozen=True)
class _Air:
    diameter: float
    ambient: float
    speed: float

    def coefficient(self, rise: float) -> float:
        return float(heat_transfer_coefficient(self.diameter, rise, self.speed, self.ambient))

    def biot(self, conductivity: float) -> float:
        return self.coefficient(HIGHEST_RISE / 2) * self.diameter / (4 * conductivity)

    def decay_length(self, conductivity: float) -> float:
        return math.sqrt(conductivity * self.diameter / (4 * self.coefficient(_FAINT_RISE)))

    def time_constant(self, heat_capacity: float) -> float:
        return heat_capacity * self.diameter / (4 * self.coefficient(_FAINT_RISE))


def design(sheet: Worksheet) -> dict[str, Estimate]:
    k, capacity = (found.value for found in sheet.properties("conductivity", "heat_capacity"))
    ambient, diameter = sheet.temperature().value, sheet.assume("diameter")
    _require_fin(sheet, k, _Air(diameter.value, ambient, 0.0))
    standard_k, standard_capacity = _choose_standard(sheet, k, capacity)
    air = _choose_air(sheet, diameter.value, ambient, min(k, standard_k.value))
    reach = air.decay_length(max(k, standard_k.value))
    least = _LEAST_IN_DIAMETERS * diameter.value
    reason = f"of each wire: {_DECAYS_ALONG_WIRE:g} decay lengths or more, so that the tips stay at ambient"
    length = sheet.choose("length", round_up(max(_DECAYS_ALONG_WIRE * reach, least)), reason).value
    gap = round_up(max(1.3 * LEAST_GAP, diameter.value))
    sheet.recommend("gap", gap, "m", "between the wires, so that neither warms the other")
    camera = _choose_camera(
        sheet, min(max(_DECAYS_IN_VIEW * reach, least), 1.2 * length), diameter.value, gap
    )
    reason = f"the strongest signal below {HIGHEST_RISE:g} K, beyond which h and k vary"
    rise = sheet.choose("base_rise", 0.9 * HIGHEST_RISE, reason).value
    sheet.recommend("base_temperature", ambient + rise, "K", "the room's, plus that rise")
    settling = air.time_constant(max(capacity, standard_capacity))
    wait, interval = round_up_time(_WAIT * settling), round_up_time(_RECORD * settling / _FRAMES)
    reason = f"once the base is warm: {_WAIT:g} time constants of {shown(significant(settling, 2), 's')}"
    sheet.recommend("waiting_time", wait, "s", reason)
    sheet.recommend("frames", _FRAMES, "1", "or more, to average the noise")
    sheet.recommend("frame_interval", interval, "s", "so that the recording is long enough to show a drift")
    _plan_warm_up(sheet, air.time_constant(min(capacity, standard_capacity)), settling)
    rig = FinRig(
        wires=tuple(
            SimulatedWire(conductivity, diameter.value, length, heat_capacity, radial_gradient=True)
            for conductivity, heat_capacity in ((standard_k.value, standard_capacity), (k, capacity))
        ),
        camera=camera,
        gap=gap,
        angle=2 / camera.shape[1],  # no real wire runs exactly along a row of pixels
        coefficient=None,
        air_speed=air.speed,
        ambient=ambient,
        base_rise=rise,
        start=wait,
        interval=interval,
        frames=_FRAMES,
    )
    settings = {
        "camera": {"pixel_size": f"{camera.pixel_size} m"},
        "wires": [{"name": "the standard", "conductivity": str(standard_k)}, {"name": "the test wire"}],
        "diameter": str(diameter),
        "surroundings": {"h_mismatch": str(sheet.assume("h_mismatch"))},
    }

    def run(seed: int) -> Record:
        return analyse("fin", Frames.from_array(film(rig, seed), "K", rig.times()), settings=settings)

    remedy = "Use wires of about 3 mm, and leave the length, the air speed and the standard to the plan."
    expected = simulate_runs(run, {"conductivity": k}, _RUNS, remedy).report(sheet.notes)
    sheet.notes.show(fin_chart(rig))
    sheet.notes.remark(
        "not-included",
        "The expected uncertainty holds for wires that are coated evenly and alike, in matt black.",
    )
    return expected


def _plan_warm_up(sheet: Worksheet, fastest: float, slowest: float) -> None:
    """For those who film the warm-up and do not wait. The arguments are the wires' time constants."""
    reason = "to film the warm-up instead, from before the heater is on: no wait, and the diffusivities too"
    sheet.recommend("warm_up_duration", round_up_time(_WARM_UP * slowest), "s", reason)
    reason = f"or shorter, for that: {_FRAMES_PER_TIME_CONSTANT} frames in a time constant"
    sheet.recommend("warm_up_frame_interval", round_down(fastest / _FRAMES_PER_TIME_CONSTANT), "s", reason)


def _require_fin(sheet: Worksheet, k: float, still: _Air) -> None:
    remedy = "Measure a block of it with the hot wire: irwire plan hot-wire."
    if sheet.material and sheet.material.kind == "insulation":
        raise unsuitable(f"The fin method needs a solid wire, and {sheet.material.name} is porous.", remedy)
    if (biot := still.biot(k)) > _HOPELESS_BIOT:
        raise unsuitable(
            f"Even in still air this wire has a Biot number of {biot:.2g}, where the method needs under "
            f"{MOST_BIOT:g}: its surface would be much cooler than its core.",
            f"Use a thinner wire. Or {remedy[0].lower()}{remedy[1:]}",
        )


def _choose_standard(sheet: Worksheet, k: float, capacity: float) -> tuple[Quantity, float]:
    """Its conductivity and its heat capacity."""
    known = sheet.fixed("standard_conductivity")
    if "standard" in sheet.given:
        standard = find_material(str(sheet.given["standard"]))
    elif known:
        sheet.recommend("standard", "your own", "1", "taken to store heat as the test wire does")
        return sheet.assume("standard_conductivity"), capacity
    else:
        others = (MATERIALS[name] for name in STANDARDS if MATERIALS[name] is not sheet.material)
        standard = min(others, key=lambda other: abs(math.log(other.conductivity.value / k)))
    reason = "the nearest in conductivity; of the same diameter, and measured by another method"
    sheet.recommend("standard", standard.name, "1", reason)
    usual = sheet.option("standard_conductivity").measured(standard.conductivity.value)
    why = f"table ({standard.conductivity.source}), as well as laser flash gives it"
    return sheet.suppose("standard_conductivity", usual, why), standard.heat_capacity.value


def _choose_air(sheet: Worksheet, diameter: float, ambient: float, poorer_k: float) -> _Air:
    fans = (_Air(diameter, ambient, speed) for speed in _FAN_SPEEDS)
    usable = (
        a for a in fans if a.biot(poorer_k) <= _BIOT_WITH_FAN and a.coefficient(_FAINT_RISE) <= _H_WITH_FAN
    )
    if fan := next(usable, None):
        speed, reason = fan.speed, "across the wires: a fan shortens them and the wait, and evens out h"
    else:
        speed, reason = 0.0, "still air: a fan would cool these wires too hard for the fin model"
    return _Air(diameter, ambient, sheet.choose("air_speed", speed, reason).value)


def _choose_camera(sheet: Worksheet, wanted: float, diameter: float, gap: float) -> SimulatedCamera:
    """The view, and of its rows only the strip that holds the wires."""
    pixels = _pixels(sheet)
    noise = sheet.assume("noise").value
    strip = 5 * diameter + 2 * gap
    view, reason = round_up(wanted), "the edge of the block, and the wires until their rise has died away"
    if view > pixels * diameter / _WIDTH_IN_PIXELS:
        view = round_down(pixels * diameter / _WIDTH_IN_PIXELS)
        reason = f"the most that leaves a wire {_WIDTH_IN_PIXELS:g} pixels wide"
    if view < strip / _ASPECT:
        view, reason = round_up(strip / _ASPECT), "the least that holds both wires and some background"
    pixel = view / pixels
    sheet.recommend("field_of_view", view, "m", f"along the wires: {reason}")
    sheet.recommend("pixel_size", pixel, "m", f"a wire is then {diameter / pixel:.2g} pixels wide")
    rows = max(math.ceil(strip / pixel), 48)
    usual = SimulatedCamera()
    fixed_pattern, stripes = (noise * fault / usual.noise for fault in (usual.fixed_pattern, usual.stripes))
    return SimulatedCamera((rows, pixels), pixel, noise=noise, fixed_pattern=fixed_pattern, stripes=stripes)


def _pixels(sheet: Worksheet) -> int:
    text = str(sheet.given.get("pixels", _PIXELS))
    if not (text.isdecimal() and len(text) < 9 and int(text) >= _FEWEST_PIXELS):
        cause = f"--pixels: '{text[:40]}' is not a whole number from {_FEWEST_PIXELS} up."
        raise IrwireError("bad-settings", cause, "Give the camera's longer side, such as 640.")
    if int(text) > _MOST_PIXELS:
        sheet.notes.remark(
            "pixels-capped", f"The plan uses {_MOST_PIXELS} of the {text} pixels; more do no harm."
        )
    pixels = min(int(text), _MOST_PIXELS)
    sheet.count("pixels", pixels, "the camera's longer side")
    return pixels


PLANNER = Planner(
    "Standard, air speed, wire length, view, base temperature, wait and frames.", OPTIONS, design
)
