"""The flags that stand in for a fin experiment's file, as settings."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import typer

from irwire.core.errors import IrwireError

_CAMERA_KEYS = ("pixel_size", "frame_interval", "unit", "scale", "offset")


@dataclass(frozen=True)
class FinFlags:
    diameters: tuple[str, ...] = ()
    standard: int | None = None
    conductivity: str | None = None
    pixel_size: str | None = None
    frame_interval: str | None = None
    unit: str | None = None
    scale: str | None = None
    offset: str | None = None

    def settings(self, content: Mapping[str, Any]) -> dict[str, Any]:
        """What to lay over the experiment's `content`. A flag wins over the file."""
        if content.get("method", "fin") != "fin":
            raise typer.BadParameter(f"the fin flags do not apply to the method '{content['method']}'.")
        self._check_quantities()
        listed = content.get("wires", [])
        if not isinstance(listed, list) or not all(isinstance(wire, dict) for wire in listed):
            return {}  # the file is refused as it stands
        wires = [dict(wire) for wire in listed] or [{} for _ in self.diameters if len(self.diameters) > 1]
        camera = {key: value for key in _CAMERA_KEYS if (value := getattr(self, key)) is not None}
        settings = self._sizes(wires) | self._standard(wires, content.get("standard"))
        return settings | {key: value for key, value in (("wires", wires), ("camera", camera)) if value}

    def _check_quantities(self) -> None:
        from irwire.core.quantities import Unit

        for flag, texts, unit in (
            ("--diameter", self.diameters, Unit("m", "3.2 mm")),
            ("--conductivity", [self.conductivity], Unit("W/m/K", "162 W/m/K")),
            ("--pixel-size", [self.pixel_size], Unit("m", "0.4 mm")),
            ("--frame-interval", [self.frame_interval], Unit("s", "2 s")),
        ):
            try:
                for text in (text for text in texts if text is not None):
                    unit.read(text)
            except ValueError as problem:
                raise IrwireError(
                    "bad-settings", f"{flag}: {problem}.", "Correct it and run again."
                ) from None

    def _sizes(self, wires: list[dict[str, Any]]) -> dict[str, Any]:
        if len(self.diameters) == 1:
            for wire in wires:
                wire.pop("diameter", None)
            return {"diameter": self.diameters[0]}
        if self.diameters and len(self.diameters) != len(wires):
            raise typer.BadParameter(
                f"give --diameter once, or once for each of the {len(wires)} wires listed."
            )
        for wire, diameter in zip(wires, self.diameters, strict=False):
            wire["diameter"] = diameter
        return {}

    def _standard(self, wires: list[dict[str, Any]], stated: Any) -> dict[str, Any]:
        if self.standard is None and self.conductivity is None:
            return {}
        if self.conductivity is None:
            raise typer.BadParameter("--standard needs --conductivity, the standard's own.")
        known = [number for number, wire in enumerate(wires, 1) if "conductivity" in wire]
        known += [stated["wire"]] if isinstance(stated, dict) and "wire" in stated else []
        if self.standard is None and len(known) != 1:
            raise typer.BadParameter("--conductivity needs --standard, the number of the wire that has it.")
        if self.standard and wires and self.standard > len(wires):
            raise typer.BadParameter(f"--standard is {self.standard}, but there are {len(wires)} wires.")
        for wire in wires:
            wire.pop("conductivity", None)
        return {"standard": {"wire": self.standard or known[0], "conductivity": self.conductivity}}
