"""Simulated shots for the tests and the benchmark. Times are in half times, and signals in peak heights."""

from dataclasses import dataclass, replace

import numpy as np

import irwire
from irwire.reference.flash import Shot
from irwire.reference.flash.simulate import SimulatedDisc, simulate_rise

THICKNESS, DIAMETER, CONDUCTIVITY, CAPACITY = 2e-3, 12.7e-3, 12.0, 3e6
DIFFUSIVITY = CONDUCTIVITY / CAPACITY


@dataclass(frozen=True)
class Trial:
    biot: float = 0.2
    pulse: float = 0.02
    exchange: float = 0.0
    has_rim: bool = True
    before: float = 1.5
    after: float = 10.0
    points: int = 5000
    noise: float = 0.005
    drift: float = 0.0
    jump: float = 0.0
    glare: float = 0.0
    glare_time: float = 0.03
    clock: float = 0.0
    """What the record's clock shows at the shot."""
    gain: float = 1.0
    states_pulse: bool = True

    def disc(self):
        per_biot = CONDUCTIVITY / THICKNESS
        diameter = DIAMETER if self.has_rim else None
        return SimulatedDisc(
            CONDUCTIVITY, CAPACITY, THICKNESS, diameter, self.biot * per_biot, self.exchange * per_biot
        )

    def half_time(self):
        """In s, after an instant pulse on the opaque disc."""
        time = np.linspace(0, 1, 500)
        rise = simulate_rise(replace(self, exchange=0.0).disc(), time, 1e-5)
        return time[np.argmax(rise > rise.max() / 2)]

    def shot(self, seed=0):
        half_time, time = self.half_time(), np.linspace(-self.before, self.after, self.points)
        rise = simulate_rise(self.disc(), time * half_time, self.pulse * half_time)
        stray = np.where(time > 0, self.jump + self.glare * np.exp(-np.abs(time) / self.glare_time), 0.0)
        noise = np.random.default_rng(seed).normal(0, self.noise, self.points)
        signal = 3 + rise / rise.max() + stray + self.drift * time + noise
        return Shot((time + self.clock) * half_time, self.gain * signal)

    def settings(self):
        return {
            "sample": {"thickness": f"{THICKNESS} m", "diameter": f"{DIAMETER} m" if self.has_rim else None},
            "pulse": {"duration": f"{self.pulse * self.half_time()} s" if self.states_pulse else None},
        }

    def analyse(self, seed=0, **settings):
        return irwire.analyse("flash", self.shot(seed), settings=self.settings() | settings)


def error_and_u(result):
    """Of the diffusivity, both as shares of the truth."""
    found = result.results["diffusivity"]
    return found.value / DIFFUSIVITY - 1, found.u / DIFFUSIVITY


def codes(notices):
    return [notice.code for notice in notices]
