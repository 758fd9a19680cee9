"""Telling a binary file from text."""

import re

UNKNOWN_BINARY = "This is a binary file, in no format of a camera or a logger that irwire knows."
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19\x1c-\x1f]")
_JUDGED_CHARACTERS = 4096  # past any header of text in front of binary data
_MOST_STRAY_CONTROLS = 16  # a serial line's noise leaves a few; random bytes hold about 400


def is_binary(text: str) -> bool:
    """Whether `text` was decoded from something that is no text."""
    return len(_CONTROL.findall(text[:_JUDGED_CHARACTERS])) > _MOST_STRAY_CONTROLS
