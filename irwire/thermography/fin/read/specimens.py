"""Keeps the traced candidates that behave as fins."""

from irwire.core.stage import Stage


class SelectSpecimens(Stage):
    """Keeps the traced candidates that behave as fins."""

    def __call__(self) -> None:
        """Not written yet: it changes nothing."""
