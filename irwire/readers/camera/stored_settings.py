"""Radiometric settings, saved in a camera's file, that no laboratory bench would have."""

from collections.abc import Mapping
from dataclasses import asdict

from irwire.core.notes import Notes
from irwire.core.units import ZERO_CELSIUS
from irwire.readers.camera.stack import Surface

_PLAUSIBLE = {
    # Paint, tape and oxide lie above 0.8. Below a half, the camera sees more of the room than of the wire.
    "emissivity": (0.5, 1.0),
    "window_transmission": (0.5, 1.0),  # zinc selenide and germanium pass about half even uncoated
    "reflected_temperature": (223.15, 353.15),  # from a clear night sky to the walls of a warm enclosure
    "air_temperature": (233.15, 333.15),  # the range in which cameras are made to work
    "window_temperature": (233.15, 353.15),
    "distance": (0.0, 30.0),  # past any bench; "50" typed for 50 cm lands here
    "humidity": (0.0, 1.0),
}


def setting_text(key: str, value: float) -> str:
    if key.endswith("temperature"):
        return f"{value - ZERO_CELSIUS:.1f} °C"
    return f"{value:.3g} m" if key == "distance" else f"{value:.3g}"


def settings_of(surface: Surface | None) -> dict[str, float]:
    return {key: value for key, value in asdict(surface).items() if value is not None} if surface else {}


def question_settings(
    settings: Mapping[str, float], stated: Mapping[str, float], notes: Notes, remedy: str = ""
) -> None:
    """Warn of the `settings` in a file that change its temperatures, unless the user has `stated` them."""
    in_force = {**settings, **stated}
    without_effect = {
        "reflected_temperature": in_force.get("emissivity") == 1,
        "window_temperature": in_force.get("window_transmission") == 1,
        "air_temperature": in_force.get("distance") == 0,
        "humidity": in_force.get("distance") == 0,
    }
    odd = [
        key
        for key, value in settings.items()
        if not (key in stated or without_effect.get(key) or _is_plausible(key, value))
    ]
    if not odd:
        return
    seen = " and ".join(f"{key.replace('_', ' ')} {setting_text(key, settings[key])}" for key in odd)
    is_mixed_up = any(
        _is_plausible(key, settings[key] + shift)
        for key in odd
        if key.endswith("temperature")
        for shift in (-ZERO_CELSIUS, ZERO_CELSIUS)
    )
    guess = " Kelvin and degrees Celsius may have been mixed up." if is_mixed_up else ""
    remedy = remedy or f"State {' and '.join(odd)} under [camera], to correct or to confirm that."
    notes.warn(
        "stored-setting",
        f"The file was saved with {seen}, which is unlikely on a bench and changes every temperature.{guess} "
        f"{remedy}",
    )


def _is_plausible(key: str, value: float) -> bool:
    return _PLAUSIBLE[key][0] <= value <= _PLAUSIBLE[key][1]
