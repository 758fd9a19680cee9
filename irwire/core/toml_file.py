"""Reading a TOML file as people save it, within limits."""

import re
import tomllib
from pathlib import Path
from typing import Any

from irwire.core.confinement import require_reachable
from irwire.core.errors import IrwireError
from irwire.core.files import require_regular
from irwire.core.limits import MAX_SETTINGS_BYTES, MAX_SETTINGS_DEPTH, require_within
from irwire.core.text import decode

_STRINGS_AND_COMMENTS = re.compile(r""""(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'?|#.*""")
# What a word processor or a web page puts in, where it stands outside strings and comments.
_TYPESET = re.compile(
    rf"""(?P<kept>(?s:"{{3}}.*?"{{3}}|'{{3}}.*?'{{3}})|{_STRINGS_AND_COMMENTS.pattern})"""
    r"""|[“”„](?P<quoted>[^“”"\n]{1,200}+)[“”"]|[\xa0\u2009\u200b\u202f\u3000]"""
)
_DOTTED_KEY = re.compile(r"(?:\.[^.,=\n]*+)++")
_SINGLE_BACKSLASHES = re.compile(
    r'\b(\w++) *= *"((?:[^"\\\n]*+\\(?!\\|u[0-9a-fA-F]{4}))++[^"\\\n]*+)"(?= *(?:[#,}]|$))', re.M
)
_PATH_KEYS = ("data", "calibration")
_PLAINER = "Write the settings as `irwire init` does."


def read_toml(path: Path) -> dict[str, Any]:
    """The tables of a TOML file in any usual encoding."""
    try:
        require_reachable(path)
        require_regular(path)
        size = path.stat().st_size
        require_within(size, MAX_SETTINGS_BYTES, "bytes in it", "Name the settings file, not the data.", path)
        text = decode(path.read_bytes())
    except OSError as problem:
        raise IrwireError("cannot-read", f"{problem.strerror}.", "Check the path.", path) from problem
    text = as_meant(text)
    # The parser's memory grows as the square of a dotted key's length.
    dots = max(
        (key.count(".") for key in _DOTTED_KEY.findall(_STRINGS_AND_COMMENTS.sub("", text))), default=0
    )
    require_within(dots, MAX_SETTINGS_DEPTH, "levels in one key", _PLAINER, path)
    try:
        content = tomllib.loads(text)
    except (ValueError, RecursionError) as problem:
        raise IrwireError(
            "bad-settings",
            f"This is not valid TOML: {str(problem).partition('; use sys')[0]}.",
            'Put text and quantities in straight quotes, as in diameter = "3.16 mm", and use / in paths.',
            path,
        ) from problem
    _require_modest(content, path)
    return content


def as_meant(text: str) -> str:
    """With plain line ends, spaces and quotes, and with the backslashes of Windows paths escaped."""

    def kept(match: re.Match[str]) -> str:
        is_path = match[1] in _PATH_KEYS or (match[1] != "name" and re.search(r"\.[A-Za-z]{2,5}$", match[2]))
        return match[0].replace("\\", "\\\\") if is_path else match[0]

    text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = _TYPESET.sub(
        lambda found: found["kept"] or (f'"{found["quoted"]}"' if found["quoted"] else " "), text
    )
    return _SINGLE_BACKSLASHES.sub(kept, text)


def _require_modest(value: Any, path: Path, depth: int = 0) -> None:
    require_within(depth, MAX_SETTINGS_DEPTH, "levels of tables and lists", _PLAINER, path)
    if isinstance(value, int) and value.bit_length() > 64:
        raise IrwireError("bad-settings", "A whole number is longer than TOML's 64 bits.", _PLAINER, path)
    for item in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        _require_modest(item, path, depth + 1)
