"""The header of an Optris text export: one line with the width and the height."""

from pathlib import Path

from irwire.readers.camera.text.headers import Header
from irwire.readers.camera.text.sheet import Block, TextSheet


def read_header(path: Path, sheet: TextSheet, block: Block) -> Header | None:
    """None if the block has no such header."""
    cells = sheet.cells(block.heading[0]) if len(block.heading) == 1 else []
    if len(cells) != 2 or not all(cell.isdecimal() for cell in cells):
        return None
    return Header("Optris export", shape=(int(cells[1]), int(cells[0])))
