"""Makes the experiments of sample_data/campaign: `python -m tests.reference.campaign NEW_FOLDER`."""

import sys
from pathlib import Path

import numpy as np
import tifffile

from irwire.simulate import write_experiment
from irwire.simulate.fin import FinRig, SimulatedCamera, film
from irwire.simulate.fin_wire import SimulatedWire

TRUE_CONDUCTIVITY = {"carbon steel": 50.0, "stainless steel": 16.0, "polypropylene": 0.2, "acetal": 0.28}

_METALS = """\
# Simulated: two wires under a fan. The true conductivity of the stainless steel is 16 W/m/K.
method = "fin"
temperature = "25 degC"

[camera]
unit = "centikelvin"
pixel_size = "0.35 mm"
frame_interval = "15 s"

[[wires]]
name = "carbon steel"
diameter = "3.16 ± 0.005 mm"
conductivity = "../steel-flash"

[[wires]]
name = "stainless steel"
diameter = "3.16 ± 0.005 mm"
"""
_POLYMERS = """\
# Simulated: steady profiles of two filaments in still air. The true conductivity of the acetal is 0.28 W/m/K.
method = "fin"
data = "profiles.csv"
temperature = "25 degC"

[[wires]]
name = "polypropylene"
diameter = "1.75 ± 0.005 mm"
conductivity = "../polypropylene-heat-flux"

[[wires]]
name = "acetal"
diameter = "1.75 ± 0.005 mm"
"""


def write_metals(folder):
    camera = SimulatedCamera(shape=(72, 240), pixel_size=0.35e-3)
    rig = FinRig(camera=camera, angle=0.03, start=300.0, interval=15.0, frames=10)
    for number, frame in enumerate(film(rig), 1):
        kelvin = np.round(frame * 100).astype(np.uint16)
        tifffile.imwrite(folder / f"frame_{number}.tif", kelvin, compression="zlib")
    (folder / "experiment.toml").write_text(_METALS, "utf-8")


def write_polymers(folder):
    wires = tuple(SimulatedWire(k, 1.75e-3, length=0.1, heat_capacity=1.8e6) for k in (0.2, 0.28))
    rig = FinRig(wires=wires, coefficient=12.0, base_rise=12.0, start=1500.0, frames=1)
    position, random = np.arange(0.5, 50, 0.25), np.random.default_rng(0)
    rises = [np.interp(position / 1e3, grid, frames[-1]) for grid, frames in map(rig.warm, range(2))]
    columns = [position, *(23 + rise + random.normal(0, 0.01, len(position)) for rise in rises)]
    header = "position (mm),polypropylene (degC),acetal (degC)"
    np.savetxt(folder / "profiles.csv", np.column_stack(columns), "%.3f", ",", header=header, comments="")
    (folder / "experiment.toml").write_text(_POLYMERS, "utf-8")


def write_campaign(root):
    write_experiment("flash", root / "steel-flash", variant="reference")
    write_experiment("heat-flux", root / "polypropylene-heat-flux", variant="table")
    for name, write in (("metal-wires", write_metals), ("polymer-wires", write_polymers)):
        (root / name).mkdir()
        write(root / name)


if __name__ == "__main__":
    write_campaign(Path(sys.argv[1]))
