"""Simulated rigs with known conductivities, and a short way to analyse them."""

from dataclasses import replace
from functools import cache

import numpy as np

import irwire
from irwire.simulate.fin import FinRig, SimulatedCamera, film
from irwire.simulate.fin_wire import SimulatedWire

STEADY = FinRig(start=400, frames=6, camera=SimulatedCamera((96, 240), 0.3e-3))
POLYMERS = replace(
    STEADY,
    wires=(SimulatedWire(0.2, 3.04e-3, 0.06, 1.8e6), SimulatedWire(0.3, 3.04e-3, 0.06, 1.8e6)),
    camera=SimulatedCamera((160, 256), 0.1e-3),
    coefficient=12.0,
    base_rise=12.0,
    gap=3e-3,
    start=3000,
    interval=40,
)

# Tall enough for clutter beside the wires: 72 by 48 mm, with the block's face 12 mm from the left edge.
BENCH = replace(STEADY, camera=SimulatedCamera((160, 240), 0.3e-3), face=1 / 3)


def rig(camera=None, **changes):
    return replace(STEADY, camera=replace(STEADY.camera, **(camera or {})), **changes)


def bench(camera=None, **changes):
    return replace(BENCH, camera=replace(BENCH.camera, **(camera or {})), **changes)


@cache
def _filmed(setup):
    return film(setup, 1)


def record(setup):
    return _filmed(setup).copy()


def sizes(wire):
    keys = ("width", "thickness") if wire.width else ("diameter", "inner_diameter")
    return {key: f"{getattr(wire, key)} m" for key in keys if getattr(wire, key)}


def experiment_for(setup, reverse=False, each=None):
    """The wires are named by their number in the rig, and the first is the standard."""
    wires = [{"name": str(i), **sizes(wire)} for i, wire in enumerate(setup.wires)]
    wires[0]["conductivity"] = f"{setup.wires[0].conductivity} W/m/K"
    for wire, more in zip(wires, each or (), strict=False):
        wire.update(more)
    return {
        "wires": wires[::-1] if reverse else wires,
        "camera": {"pixel_size": f"{setup.camera.pixel_size} m"},
    }


def analyse(setup, stack=None, reverse=False, each=None, **settings):
    stack = record(setup) if stack is None else stack
    frames = irwire.Frames.from_array(stack, "K", setup.interval * np.arange(len(stack)))
    return irwire.analyse("fin", frames, settings=experiment_for(setup, reverse, each) | settings)


def conductivity(result, wire=1):
    return result.wire(str(wire)).results["conductivity"]


def error(result, setup, wire=1):
    return abs(conductivity(result, wire).value / setup.wires[wire].conductivity - 1)


def codes(result):
    return {warning.code for warning in result.warnings}
