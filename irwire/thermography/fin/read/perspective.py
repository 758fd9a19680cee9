"""Turns lengths in the image into lengths along the wires."""

from irwire.core.stage import Stage


class CorrectPerspective(Stage):
    """Turns lengths in the image into lengths along the wires."""

    def __call__(self) -> None:
        """Not written yet: it changes nothing."""
