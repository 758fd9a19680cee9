"""Undoes the camera's movement between frames."""

from irwire.core.stage import Stage


class RegisterFrames(Stage):
    """Undoes the camera's movement between frames."""

    def __call__(self) -> None:
        """Not written yet: it changes nothing."""
