"""Randomised simulated fin rigs, one family for each imperfection."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from irwire.simulate.fin import FinRig, SimulatedCamera, film
from irwire.simulate.fin_wire import SimulatedWire

Random = np.random.Generator


@dataclass(frozen=True)
class Trial:
    rig: FinRig
    surroundings: dict[str, object] = field(default_factory=dict)
    spoil: Callable[[np.ndarray, Random], None] | None = None
    offsets: tuple[float, ...] = (0.0,)
    """Of the views of a sliding table."""
    states_pixel_size: bool = True
    states_heat_capacity: bool = False

    def record(self, seed: int) -> list[np.ndarray]:
        """The frames of each view."""
        views = enumerate(self.offsets)
        stacks = [film(replace(self.rig, offset=offset), seed + 1000 * view) for view, offset in views]
        if self.spoil:
            self.spoil(stacks[0], np.random.default_rng(seed))
        return stacks

    def experiment(self) -> dict[str, object]:
        rig = self.rig
        wires = [self._described(*pair) for pair in zip(("standard", "test"), rig.wires, strict=True)]
        wires[0]["conductivity"] = f"{rig.wires[0].conductivity} W/m/K"
        rows = [rig.centreline(index, np.array(0.2 * rig.view_length()))[1] for index in range(2)]
        content = {
            "camera": {"pixel_size": f"{rig.camera.pixel_size} m"} if self.states_pixel_size else {},
            "wires": [wires[index] for index in np.argsort(rows)],
            "surroundings": self.surroundings,
        }
        views = [{"data": f"view {offset}", "offset": f"{offset} m"} for offset in self.offsets]
        return content | {"views": views} if len(views) > 1 else content

    def _described(self, name: str, wire: SimulatedWire) -> dict[str, str]:
        sizes = ("width", "thickness") if wire.width else ("diameter", "inner_diameter")
        keys = {"name": name} | {key: f"{getattr(wire, key)} m" for key in sizes if getattr(wire, key)}
        if self.states_heat_capacity:
            keys["volumetric_heat_capacity"] = f"{wire.heat_capacity} J/m^3/K"
        return keys


def slowest_decay(rig: FinRig) -> tuple[float, float]:
    """The smallest m among the wires, and the longest time constant."""
    losses = [4 * float(rig.side_loss(w, np.array(2.0))) / w.equivalent_diameter for w in rig.wires]
    m = min((loss / w.conductivity) ** 0.5 for loss, w in zip(losses, rig.wires, strict=True))
    return m, max(w.heat_capacity / loss for loss, w in zip(losses, rig.wires, strict=True))


def timed(rig: FinRig, start: float = 0.0, duration: float = 16.0, frames: int = 32) -> FinRig:
    """Film from `start` for `duration`, both in time constants."""
    constant = slowest_decay(rig)[1]
    return replace(rig, start=start * constant, interval=duration * constant / frames, frames=frames)


def random_rig(random: Random, *, width: float = 0.0, decays: float = 0.0, **changes: object) -> FinRig:
    """Two metal wires `width` pixels wide; the view spans `decays` lengths 1/m of the better conductor."""
    camera = changes.pop("camera", SimulatedCamera(blur=random.uniform(0.6, 1.1)))
    diameter, coefficient = random.uniform(2.8e-3, 3.4e-3), random.uniform(60, 200)
    pixel = diameter / (width or random.uniform(8, 16))
    rig = FinRig(
        wires=(SimulatedWire(1.0, diameter),),
        camera=replace(camera, pixel_size=pixel, point_sampled=bool(random.integers(2))),
        gap=random.uniform(3e-3, 5e-3),
        angle=random.uniform(-0.03, 0.03) + np.pi * (random.random() < 0.3),
        coefficient=coefficient,
        ambient=random.uniform(292, 299),
        base_rise=random.uniform(12, 21),
        wall_gradient=tuple(random.uniform(-0.3, 0.3, 2)),
    )
    rig = replace(rig, **changes)
    m = (decays or random.uniform(3, 7)) / (0.9 * camera.shape[1] * pixel)
    best = 4 * float(rig.side_loss(rig.wires[0], np.array(6.0))) / (diameter * m**2)
    conductivities = random.permutation([best, best / random.uniform(1.1, 4)])
    wires = tuple(
        SimulatedWire(k, diameter, 12 / m, random.uniform(2.4e6, 3.9e6), k * m * random.uniform(5, 50))
        for k in conductivities.tolist()
    )
    return timed(replace(rig, wires=wires))


def _clean(random: Random) -> Trial:
    return Trial(random_rig(random))


def _tilted(random: Random) -> Trial:
    camera = SimulatedCamera(shape=(200, 300), dead_pixels=40)
    angle = random.uniform(-0.5, 0.5)
    return Trial(random_rig(random, camera=camera, angle=angle, sag=random.uniform(-2.0, 2.0)))


def _polymers(random: Random) -> Trial:
    diameter, camera = random.uniform(2.9e-3, 3.2e-3), SimulatedCamera(shape=(160, 256), pixel_size=1e-4)
    wires = tuple(SimulatedWire(k, diameter, 0.06, 1.8e6, 3e3) for k in random.uniform(0.17, 0.4, 2))
    rig = replace(random_rig(random), wires=wires, camera=camera, gap=3e-3, coefficient=random.uniform(8, 13))
    return Trial(timed(replace(rig, base_rise=12.0)))


def _warm_wall(random: Random) -> Trial:
    wall = random.uniform(0.5, 2.0) * random.choice([-1, 1])
    gradient = tuple(random.uniform(-0.8, 0.8, 2))
    rig = random_rig(
        random, wall_rise=wall, wall_gradient=gradient, block_emissivity=random.uniform(0.04, 0.2)
    )
    return Trial(timed(rig, start=14, duration=1.5, frames=16))


def _cold_base(random: Random) -> Trial:
    return Trial(random_rig(random, base_rise=-random.uniform(8, 16)))


def _spoil_frames(stack: np.ndarray, random: Random) -> None:
    first, second, frozen = random.choice(np.arange(len(stack) // 2, len(stack)), 3, replace=False)
    stack[first] = stack[first].mean()
    stack[second] += random.normal(20, 3, stack[0].shape)
    stack[frozen : frozen + 3] = stack[frozen]


def _drift(random: Random) -> Trial:
    camera = SimulatedCamera(
        drift=random.uniform(-1, 1), shutter_events=random.integers(4), fixed_pattern=0.03
    )
    return Trial(random_rig(random, camera=camera), spoil=_spoil_frames)


def _cheap_camera(random: Random) -> Trial:
    camera = SimulatedCamera(
        (120, 160), noise=0.07, fixed_pattern=0.05, stripes=0.03, drift=0.5, shutter_events=2
    )
    return Trial(random_rig(random, camera=camera, width=random.uniform(5, 9)))


def _bare_spots(random: Random) -> Trial:
    rig = random_rig(random, camera=SimulatedCamera(drift=0.3, shutter_events=2))
    pixel = rig.camera.pixel_size

    def spots() -> tuple[tuple[float, float, float], ...]:
        return tuple(
            (random.uniform(10, 150) * pixel, random.uniform(4, 12) * pixel, random.uniform(0.3, 0.8))
            for _ in range(3)
        )

    return Trial(replace(rig, wires=tuple(replace(wire, bare_spots=spots()) for wire in rig.wires)))


def _wrong_emissivity(random: Random) -> Trial:
    camera = SimulatedCamera(emissivity_setting=random.uniform(0.9, 1.0))
    return Trial(random_rig(random, camera=camera, emissivity=random.uniform(0.55, 0.8)))


def _thin(random: Random) -> Trial:
    return Trial(random_rig(random, width=random.uniform(3, 6), wall_rise=random.uniform(-0.5, 0.5)))


def _unequal(random: Random) -> Trial:
    speed = random.uniform(2, 8) * (random.random() < 0.7)
    rig = random_rig(random, width=random.uniform(9, 14), coefficient=None, air_speed=speed)
    share = random.uniform(0.35, 0.7)
    thin = replace(
        rig.wires[1], diameter=share * rig.wires[1].diameter, conductivity=rig.wires[1].conductivity / share
    )
    air = {"diameter_correction": True, "air_speed": f"{speed * random.uniform(0.9, 1.1)} m/s"}
    return Trial(timed(replace(rig, wires=(rig.wires[0], thin))), air)


def _still_air(random: Random) -> Trial:
    return Trial(random_rig(random, coefficient=None))


def _short(random: Random) -> Trial:
    rig = random_rig(random, decays=random.uniform(1.0, 2.5))
    length = random.uniform(0.65, 0.88) * rig.camera.shape[1] * rig.camera.pixel_size
    return Trial(replace(rig, wires=tuple(replace(wire, length=length) for wire in rig.wires)))


def _tips_out_of_view(random: Random) -> Trial:
    rig = random_rig(random, decays=random.uniform(1.5, 3.0))
    length = random.uniform(1.0, 1.4) * rig.camera.shape[1] * rig.camera.pixel_size
    return Trial(replace(rig, wires=tuple(replace(wire, length=length) for wire in rig.wires)))


def _stopped_early(random: Random) -> Trial:
    return Trial(timed(random_rig(random), duration=random.uniform(0.8, 3.0)))


def _shading(random: Random) -> Trial:
    return Trial(random_rig(random, camera=SimulatedCamera(shading=tuple(random.uniform(-0.5, 0.5, 3)))))


RIGS: dict[str, Callable[[Random], Trial]] = {
    "clean": _clean,
    "tilt, sag, dead pixels": _tilted,
    "polymers": _polymers,
    "warm wall, bare block": _warm_wall,
    "cold base": _cold_base,
    "drift, outlying frames": _drift,
    "cheap camera": _cheap_camera,
    "bare spots": _bare_spots,
    "wrong emissivity": _wrong_emissivity,
    "3 to 6 pixels wide": _thin,
    "thin beside thick": _unequal,
    "still air": _still_air,
    "short wires": _short,
    "short, tips out of view": _tips_out_of_view,
    "stopped early": _stopped_early,
    "camera shading": _shading,
}
SOUND_RIGS = ("clean", "tilt, sag, dead pixels", "polymers", "cold base")
