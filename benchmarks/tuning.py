"""Whether a sound result hangs on a tuning value: each is halved and doubled, and the analysis run again.

Every numeric constant of the methods and of the shared statistics is found in the source. For each trial
irwire is imported afresh with some of them changed, so that a change also reaches the modules that import
the constant, the constants derived from it, and default arguments.

Usage: python -m benchmarks.tuning [EXPERIMENT ...]
"""

import ast
import math
import pkgutil
import signal
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from functools import cache, partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, ClassVar

import numpy as np

from irwire.core.records import Estimate, Record
from irwire.simulate import write_experiment
from tests.hot_wire.probes import needle
from tests.hot_wire.trials import probe_log
from tests.three_omega import stepping
from tests.three_omega.bench import IRON, describe, frequencies, write_table

SHARED = ("irwire.core.stats", "irwire.core.signal")
PACKAGES = (*SHARED, "irwire.thermography", "irwire.electrical", "irwire.reference")
# What nobody is free to choose, by name. Every other constant counts as a tuning value.
NOT_TUNING = {
    "physics": "*_RADIATION_CONSTANT _STEFAN_BOLTZMANN _GRAVITY _PRANDTL _LORENZ_NUMBER PARKER _DAY",
    "rooms, materials and cameras": "ROOM _ROOM ROOM_TEMPERATURE _PLAUSIBLE* _NAMED _RANGE KELVIN_GRID",
    "mathematics": "*_TO_SIGMA *_VARIANCE _POLE _SERIES laplace._ANGLE",
    "quadrature and series": "flash.model._NODES flash.model._WEIGHTS faces._TAPER _ORDERS _IMAGE_WEIGHTS",
    "indices": "CONTRAST BACKGROUND STEP CENTRE WIDTH BLUR AT_REST _GENERATORS _NEIGHBOURS _POWERS _MODELS",
    "where a model can be evaluated": "probe.parameters._BOUNDS",
    "ISO 8894-2 and TIFF": "LOWEST_RATIO HIGHEST_RATIO MOST_DEVIATION _LARGEST_PLAIN_TIFF",
}
GROUP = 16  # constants moved together; a group that fails is bisected
PATIENCE = 8  # times the usual duration, after which a trial counts as endless


def is_tuning(constant: str) -> bool:
    return not any(fnmatchcase(constant, f"*.{name}") for name in " ".join(NOT_TUNING.values()).split())


def moved(value: Any, factor: float) -> Any:
    """`value` with its numbers scaled; None if it holds no numbers."""
    if isinstance(value, bool):
        return None
    if isinstance(value, int):  # an odd count may be the width of a centred window, so it stays odd
        return int(value * factor) | value % 2
    if isinstance(value, float):  # a share or a ratio means nothing beyond 1, so it goes halfway there
        return (value + 1) / 2 if (value - 1) * (value * factor - 1) < 0 else value * factor
    if isinstance(value, np.ndarray):
        return value * factor
    if isinstance(value, tuple | dict) and value:
        parts = [moved(part, factor) for part in (value.values() if isinstance(value, dict) else value)]
        if any(part is None for part in parts):
            return None
        return dict(zip(value, parts, strict=True)) if isinstance(value, dict) else tuple(parts)
    # A prior, or an assumed quantity: its width is the choice.
    width = next((name for name in ("sigma", "u") if isinstance(getattr(value, name, None), float)), None)
    return width and replace(value, **{width: getattr(value, width) * factor})


@cache
def _instrumented(path: str) -> CodeType:
    """The module, with `NAME = _tuned(__name__, "NAME", NAME)` after each assignment of a constant."""
    tree, body = ast.parse(Path(path).read_text("utf-8")), []
    for statement in tree.body:
        body.append(statement)
        for node in ast.walk(statement) if isinstance(statement, ast.Assign | ast.AnnAssign) else ():
            if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store) and node.id.isupper():
                body += ast.parse(f"{node.id} = _tuned(__name__, {node.id!r}, {node.id})").body
    return compile(ast.Module(body, []), path, "exec")


class Tuner(SourceFileLoader):
    """Imports the methods with their constants scaled by `factors`, and lists those that it meets."""

    factors: ClassVar[Mapping[str, float]] = {}
    found: ClassVar[set[str]] = set()

    @classmethod
    def find_spec(cls, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        is_tuned = name.startswith(PACKAGES) and not name.endswith(".simulate")
        spec = PathFinder.find_spec(name, path) if is_tuned else None
        if spec:
            spec.loader = cls(name, spec.origin)
        return spec

    @classmethod
    def tuned(cls, module: str, name: str, value: Any) -> Any:
        if moved(value, 1) is not None:
            cls.found.add(f"{module}.{name}")
        factor = cls.factors.get(f"{module}.{name}")
        return moved(value, factor) if factor else value

    def exec_module(self, module: ModuleType) -> None:
        module._tuned = self.tuned
        exec(_instrumented(self.path), vars(module))

    @classmethod
    def restart(cls, factors: Mapping[str, float]) -> None:
        """Forget all of irwire that could hold such a constant. The rest of its core does not."""
        cls.factors = factors
        for name in [name for name in sys.modules if name.startswith("irwire.")]:
            if name.startswith(SHARED) or not name.startswith("irwire.core"):
                del sys.modules[name]


def analyse(folder: Path, factors: Mapping[str, float]) -> Record:
    Tuner.restart(factors)
    return import_module("irwire.api").run(folder)


def conductivity(record: Record) -> Estimate | None:
    results = next((wire.results for wire in record.wires if wire.role == "test"), record.results)
    return results.get("conductivity")


def all_constants() -> list[str]:
    Tuner.restart({})
    for package in PACKAGES:
        for module in pkgutil.walk_packages(import_module(package).__path__, f"{package}."):
            if not module.name.endswith(".simulate"):
                import_module(module.name)
    return sorted(Tuner.found)


def reached(folder: Path, constants: list[str]) -> list[str]:
    """Those whose module has a function that the analysis calls, or which such a function imports."""
    analyse(folder, {})
    calls: set[tuple[str, CodeType]] = set()
    sys.setprofile(lambda frame, *_: calls.add((frame.f_globals.get("__name__", ""), frame.f_code)))
    import_module("irwire.api").run(folder)
    sys.setprofile(None)
    modules = {module for module, _ in calls}
    names = {name for module, code in calls if module.startswith(PACKAGES) for name in code.co_names}

    def is_reached(constant: str) -> bool:
        module, _, name = constant.rpartition(".")
        return module in modules or (module in sys.modules and name in names and not name.startswith("_"))

    return list(filter(is_reached, constants))


@dataclass
class Trials:
    folder: Path
    usual: Estimate
    seconds: float
    shifts: list[float] = field(default_factory=list)
    """Of the conductivity in each trial that passed, in u."""

    def fault(self, group: list[str], factor: float) -> str | None:
        signal.setitimer(signal.ITIMER_PROF, PATIENCE * self.seconds)
        try:
            record = analyse(self.folder, dict.fromkeys(group, factor))
        except Exception as problem:
            return f"fails with {getattr(problem, 'code', repr(problem)[:60])}"
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)
        found = conductivity(record)
        shift = abs(found.value - self.usual.value) / self.usual.u if found else np.inf
        if shift > 1 or record.warnings:
            codes = "".join(f", warns of {code}" for code in {warning.code for warning in record.warnings})
            return f"moves k by {shift:.2f} u{codes}"
        self.shifts.append(shift)
        return None

    def culprits(self, group: list[str], factor: float) -> list[tuple[list[str], str]]:
        """The smallest parts of `group` that fail, each with its fault."""
        if not (fault := self.fault(group, factor)):
            return []
        if len(group) == 1:
            return [(group, fault)]
        if found := self.culprits(group[::2], factor) + self.culprits(group[1::2], factor):
            return found
        for constant in list(group):  # they fail only together, so drop each that has no part in it
            fewer = [other for other in group if other != constant]
            if remaining := self.fault(fewer, factor):
                group, fault = fewer, remaining
        return [(group, fault)]


def write_needle(folder: Path) -> None:
    log, heater = probe_log(needle(0.4, 2e6, 400.0), np.arange(-60, 400, 0.5), 200.0)
    write_table(folder / "log.csv", {"time (s)": log.times, "temperature (K)": log.temperatures})
    keys = "".join(f'{key} = "{value}"\n' for key, value in heater.items())
    (folder / "experiment.toml").write_text(f'method = "hot-wire"\ndata = "log.csv"\n[heater]\n{keys}')


def write_waveforms(folder: Path) -> None:
    random = np.random.default_rng(0)
    for number, frequency in enumerate(frequencies(IRON, 0.1, 10, 8)):
        times = np.linspace(0, 4.4 / frequency, 600)
        current, voltage = stepping.waveform(IRON, frequency, lambda phase: 0.02 * np.cos(phase), times)
        columns = {"current (A)": random.normal(current, 2e-6), "voltage (V)": random.normal(voltage, 1e-5)}
        write_table(folder / f"records/{number}.csv", {"time (s)": times, **columns})
    (folder / "experiment.toml").write_text(describe(IRON, "records"))


EXPERIMENTS: dict[str, Callable[[Path], None]] = {
    "fin-steady": partial(write_experiment, "fin"),
    "fin-transient": partial(write_experiment, "fin", variant="warm-up"),
    "joule": partial(write_experiment, "joule"),
    "three-omega": partial(write_experiment, "three-omega"),
    "three-omega-waveforms": write_waveforms,
    "hot-wire-parallel": partial(write_experiment, "hot-wire"),
    "hot-wire-needle": write_needle,
    "flash": partial(write_experiment, "flash"),
    "heat-flux": partial(write_experiment, "heat-flux"),
}


def examine(name: str, folder: Path, constants: list[str]) -> list[str]:
    """Prints the experiment's row, and gives a line for each finding."""
    began = time.process_time()
    record = analyse(folder, {})
    usual = conductivity(record)
    assert usual and not record.warnings, f"{name} is not sound: {record.warnings}"
    trials = Trials(folder, usual, time.process_time() - began)
    # Neighbours go to different groups, so that two limits of one test cannot hide each other.
    count = math.ceil(len(constants) / GROUP)
    findings = [
        f"- {name}: {' with '.join(culprit).replace('irwire.', '')} × {factor:g} {fault}"
        for factor in (0.5, 2)
        for first in range(count)
        for culprit, fault in trials.culprits(constants[first::count], factor)
    ]
    figures = f"{100 * usual.u / usual.value:.2f} | {max(trials.shifts):.2g} | {len(findings)}"
    print(f"| {name} | {len(constants)} | {figures} | {time.process_time() - began:.0f} |", flush=True)
    return findings


def _endless(*_: object) -> None:
    raise TimeoutError


def main(names: list[str], scratch: Path) -> None:
    for name in names:
        (scratch / name).mkdir()
        EXPERIMENTS[name](scratch / name)
    sys.meta_path.insert(0, Tuner)
    signal.signal(signal.SIGPROF, _endless)
    warnings.simplefilter("ignore")
    everything = all_constants()
    tuning = [constant for constant in everything if is_tuning(constant)]
    print("| Experiment | Moved | u (%) | Largest shift that passed (u) | Findings | CPU time (s) |")
    print("| --- |" + " ---: |" * 5)
    done: set[str] = set()
    findings = []
    for name in names:
        # The imaging is slow, and the same for both recordings, so each of its constants is moved once.
        spared = {constant for constant in done if ".imaging." in constant}
        constants = [constant for constant in reached(scratch / name, tuning) if constant not in spared]
        findings += examine(name, scratch / name, constants)
        done.update(constants)
    print(
        f"\nOf {len(everything)} numeric constants, {len(everything) - len(tuning)} are no tuning values, "
        f"{len(done)} were moved, and {len(tuning) - len(done)} are in code that no run reached.\n"
    )
    print("\n".join(findings))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(sys.argv[1:] or list(EXPERIMENTS), Path(temporary))
