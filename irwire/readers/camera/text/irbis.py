"""The header of InfraTec's IRBIS text export."""

from pathlib import Path

from irwire.readers.camera.text.headers import Header, named_unit, not_temperatures
from irwire.readers.camera.text.sheet import Block, TextSheet


def read_header(path: Path, sheet: TextSheet, block: Block) -> Header | None:
    """None if the block has no such header."""
    if not any(line.strip().lower().startswith("[settings]") for line in block.heading):
        return None
    parameters = sheet.parameters(block)
    content, stated = parameters.get("content", "Temperature"), parameters.get("tempunit", "")
    if not content.lower().startswith("temp"):
        raise not_temperatures(path, f"a lock-in map of {content[:30].lower()} (in {stated[:10]})")
    unit = named_unit(stated)
    if stated and unit is None:
        raise not_temperatures(path, f"numbers in {stated[:30]!r}")
    # `ms` is a running clock, not the fraction of RecTime's second.
    time = float(parameters["ms"].replace(",", ".")) / 1000 if parameters.get("ms") else None
    size = [parameters.get(key, "") for key in ("imageheight", "imagewidth")]
    shape = (int(size[0]), int(size[1])) if all(size) else None
    recorded = " ".join(parameters[key] for key in ("recdate", "rectime") if key in parameters)
    return Header(
        "InfraTec IRBIS export", unit, time, None, shape, {"recorded": recorded} if recorded else {}
    )
