"""Reduces the warnings to their root causes, the most harmful first."""

from irwire.core.stage import Stage


class NameCauses(Stage):
    """Reduces the warnings to their root causes, the most harmful first."""

    def __call__(self) -> None:
        """Not written yet: it changes nothing."""
