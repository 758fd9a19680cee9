"""Randomised simulated benches: each nuisance of a real laboratory alone, and several at once."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.fin_rigs import Random, Trial, random_rig, slowest_decay, timed
from irwire.simulate.camera import SimulatedCamera
from irwire.simulate.clutter import Reflection, Slab, Texture, hand, lead, motor, stand
from irwire.simulate.fin_wire import Jet, Prop
from irwire.simulate.movement import Pose, bump, hand_held, vibration

Nuisance = Callable[[Trial, Random], Trial]


def _plain(random: Random) -> Trial:
    """Half are filmed as they warm up, and half have no stated pixel size."""
    camera = SimulatedCamera(
        (192, 288), blur=random.uniform(0.6, 1.1), dead_pixels=5, drift=random.uniform(-0.3, 0.3)
    )
    rig = random_rig(random, camera=camera, width=random.uniform(7, 11), face=random.uniform(0.33, 0.38))
    rig = replace(rig, camera=replace(rig.camera, point_sampled=False), wall_rise=random.uniform(-1, 0.3))
    rig = timed(rig, start=12, duration=4, frames=16) if random.integers(2) else rig
    return Trial(rig, states_pixel_size=bool(random.integers(2)))


def _either_way(random: Random, least: float, most: float) -> float:
    return float(random.uniform(least, most) * random.choice([-1, 1]))


def _with(trial: Trial, **changes: object) -> Trial:
    return replace(trial, rig=replace(trial.rig, **changes))


def _with_camera(trial: Trial, random: Random, **changes: float) -> Trial:
    lens = {"field_of_view": trial.rig.camera.field_of_view or np.radians(random.uniform(20, 45))}
    return _with(trial, camera=replace(trial.rig.camera, **lens | changes))


def _with_clutter(trial: Trial, *clutter: object) -> Trial:
    return _with(trial, clutter=(*trial.rig.clutter, *clutter))


def _beside(trial: Trial, random: Random) -> float:
    """A place across the wires that is clear of them."""
    rig = trial.rig
    return _either_way(random, 1, 1.3) * (rig.wire_offsets()[-1] + 1.6 * rig.wires[-1].breadth)


def _turned(trial: Trial, random: Random) -> Trial:
    return _with_camera(trial, random, yaw=np.radians(_either_way(random, 8, 25)))


def _from_above(trial: Trial, random: Random) -> Trial:
    return _with_camera(trial, random, elevation=np.radians(_either_way(random, 10, 35)))


def _wide_lens(trial: Trial, random: Random) -> Trial:
    lens = {"field_of_view": np.radians(random.uniform(50, 60)), "barrel": random.uniform(0.03, 0.12)}
    return _with_camera(trial, random, yaw=np.radians(random.uniform(-8, 8)), **lens)


def _shallow_focus(trial: Trial, random: Random) -> Trial:
    trial = _turned(trial, random)
    depth = trial.rig.view_length() * abs(np.sin(trial.rig.camera.yaw))
    return _with_camera(
        trial, random, defocus=random.uniform(1, 3) / depth, focus=random.uniform(-0.4, 0.4) * depth
    )


def _hot_plate(trial: Trial, random: Random) -> Trial:
    view, rig = trial.rig.view_length(), trial.rig
    plate = Slab((-0.1 * view, 0), (0.21 * view, 0.5 * view), 1.15 * rig.base_rise, heated=True)
    diameter = rig.wires[0].breadth * random.uniform(0.4, 0.75)
    cable = lead(_beside(trial, random), random.uniform(2e-3, 6e-3), diameter, random.uniform(5, 14))
    return _with_clutter(trial, plate, cable)


def _stand_and_motor(trial: Trial, random: Random) -> Trial:
    view = trial.rig.view_length()
    centre = (random.uniform(0.3, 0.7) * view, random.uniform(-0.2, 0.2) * view)
    body = motor(centre, random.uniform(0.1, 0.25) * view, random.uniform(2, 9))
    return _with_clutter(trial, body, stand(random.uniform(0.15, 0.7) * view, _either_way(random, 0.5, 2)))


def _backdrop(trial: Trial, random: Random) -> Trial:
    view = trial.rig.view_length()
    texture = Texture(random.uniform(0.2, 1.0), random.uniform(0.05, 0.2) * view, int(random.integers(1000)))
    edge = Slab(
        (0, 0.5 + random.uniform(-0.25, 0.25) * view),
        (2, 1),
        _either_way(random, 1, 3),
        angle=random.uniform(-0.03, 0.03),
    )
    return _with_clutter(trial, texture, edge)


def _glossy_table(trial: Trial, random: Random) -> Trial:
    pitch, mirrored = float(np.diff(trial.rig.wire_offsets())[0]), bool(random.integers(2))
    shift = _either_way(random, 1.9, 3) * pitch
    return _with_clutter(
        trial, Reflection(shift, random.uniform(0.08, 0.3), mirrored, random.uniform(0, 1e-3))
    )


def _resting_hand(trial: Trial, random: Random) -> Trial:
    across = 2 * _beside(trial, random)
    fingertip = (random.uniform(0.3, 0.7) * trial.rig.view_length(), across)
    return _with_clutter(trial, *hand(fingertip, np.sign(across) * np.pi / 2))


def _passing_hand(trial: Trial, random: Random) -> Trial:
    times, view = trial.rig.times(), trial.rig.view_length()
    span = 0.2 * np.ptp(times)
    start = random.uniform(times[len(times) // 2], times[-1] - span)
    fingertip = (random.uniform(0.1, 0.5) * view, 0.3 * view)
    return _with_clutter(
        trial, *hand(fingertip, during=(start, start + span), velocity=(0, -0.5 * view / span))
    )


def _star(trial: Trial, random: Random) -> Trial:
    """Each wire has half the view, so the pixels are larger."""
    rig, first = trial.rig, random.uniform(-1.0, -0.4)
    directions = first, np.pi - random.uniform(0.3, 0.9)
    wires = tuple(replace(wire, direction=way) for wire, way in zip(rig.wires, directions, strict=True))
    camera = replace(rig.camera, shape=(288, 288), pixel_size=1.3 * rig.camera.pixel_size)
    return _with(trial, wires=wires, camera=camera, hub=4 * rig.wires[0].breadth)


def _reshaped(trial: Trial, **sizes: float) -> Trial:
    """Wires of another section, with conductivities that keep their m."""
    wires = [(wire.equivalent_diameter, replace(wire, **sizes)) for wire in trial.rig.wires]
    shares = [(wire, wire.equivalent_diameter / before) for before, wire in wires]
    return _with(
        trial, wires=tuple(replace(wire, conductivity=wire.conductivity / share) for wire, share in shares)
    )


def _strips(trial: Trial, random: Random) -> Trial:
    width = random.uniform(3e-3, 8e-3)
    return _reshaped(trial, width=width, thickness=float(random.choice([1e-3, min(width, 3e-3)])))


def _tubes(trial: Trial, random: Random) -> Trial:
    return _reshaped(trial, inner_diameter=random.uniform(0.4, 0.85) * trial.rig.wires[0].diameter)


def _jet(trial: Trial, random: Random) -> Trial:
    view = trial.rig.view_length()
    jet = Jet(random.uniform(0.05, 0.5) * view, random.uniform(0.12, 0.3) * view, random.uniform(0.3, 0.9))
    return _with(trial, jets=(jet,))


def _prop(trial: Trial, random: Random) -> Trial:
    position, contact = random.uniform(0.8, 2.5) / slowest_decay(trial.rig)[0], random.uniform(150, 800)
    prop = Prop(
        position, random.uniform(1.5e-3, 4e-3), contact, random.uniform(0, 1), bool(random.integers(2))
    )
    return _with(trial, props=(prop,))


def _wake(trial: Trial, random: Random) -> Trial:
    """Only a warm-up with known heat capacities can show it."""
    standard, test = trial.rig.wires
    rig = timed(
        replace(trial.rig, wires=(standard, replace(test, air_share=random.uniform(0.75, 0.92)))), 0, 8, 64
    )
    return replace(trial, rig=rig, states_pixel_size=True, states_heat_capacity=True)


def _vibration(trial: Trial, random: Random) -> Trial:
    return _with(trial, movement=vibration(trial.rig.frames, random.uniform(0.2, 1.5), random.integers(1000)))


def _bump(trial: Trial, random: Random) -> Trial:
    pose, frames = Pose(*random.uniform(-10, 10, 2), random.uniform(-0.02, 0.02)), trial.rig.frames
    return _with(trial, movement=bump(frames, int(random.integers(frames // 3, frames)), pose))


def _by_hand(trial: Trial, random: Random) -> Trial:
    poses = hand_held(6, random.integers(1000), pixels=random.uniform(3, 8), turn=0.03, keystone=0.005)
    return replace(trial, rig=replace(timed(trial.rig, start=12, duration=5, frames=6), movement=poses))


def _sliding_table(shading: float, random: Random) -> Trial:
    camera = SimulatedCamera(shading=tuple(random.uniform(-shading, shading, 3)), drift=0.3)
    rig = timed(random_rig(random, camera=camera, decays=random.uniform(1.5, 2.5)), 12, 3, 8)
    step = random.uniform(0.5, 0.7) * rig.view_length()
    return Trial(rig, offsets=(0.0, step, 2 * step))


# A combined bench draws from different groups, in this order: the later ones need the timing and the sizes.
_GROUPS: tuple[dict[str, Nuisance], ...] = (
    {"strips and bars": _strips, "tubes": _tubes},
    {"vibration": _vibration, "bumped tripod": _bump, "six photographs by hand": _by_hand},
    {
        "camera turned": _turned,
        "camera above": _from_above,
        "wide lens": _wide_lens,
        "shallow focus": _shallow_focus,
    },
    {"fan's jet": _jet, "prop or clamp": _prop},
    {
        "hot plate and lead": _hot_plate,
        "stand and motor": _stand_and_motor,
        "textured backdrop": _backdrop,
        "glossy table": _glossy_table,
        "resting hand": _resting_hand,
        "passing hand": _passing_hand,
    },
)
_ALONE = {name: nuisance for group in _GROUPS for name, nuisance in group.items()}
_ALONE |= {"wires point apart": _star, "in a wake": _wake}


def _alone(nuisance: Nuisance, random: Random) -> Trial:
    return nuisance(_plain(random), random)


def _combined(count: int, random: Random) -> Trial:
    trial = _plain(random)
    for index in sorted(random.choice(len(_GROUPS), count, replace=False)):
        nuisances = list(_GROUPS[index].values())
        trial = nuisances[random.integers(len(nuisances))](trial, random)
    return trial


BENCHES: dict[str, Callable[[Random], Trial]] = {
    "plain bench": _plain,
    **{name: partial(_alone, nuisance) for name, nuisance in _ALONE.items()},
    "two nuisances": partial(_combined, 2),
    "four nuisances": partial(_combined, 4),
    "sliding table": partial(_sliding_table, 0.0),
    "sliding table, shading": partial(_sliding_table, 0.5),
}
SOUND_BENCHES = tuple(name for name in BENCHES if name != "in a wake")
"""The data hold the answer and irwire should correct for the nuisance, so a warning is a false alarm."""
