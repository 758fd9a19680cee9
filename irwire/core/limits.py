"""Limits on input size. They lie well above real use, and are checked before memory is taken."""

from pathlib import Path

from irwire.core.errors import IrwireError

MAX_FRAME_PIXELS = 4096 * 4096
MAX_FRAMES = 1_000_000
MAX_TABLE_BYTES = 1024**3
MAX_TABLE_ROWS = 20_000_000
MAX_TABLE_COLUMNS = 16_384
MAX_TABLE_CELLS = 100_000_000
MAX_WORKBOOK_BYTES = 256 * 1024**2  # once unzipped
MAX_SHEET_CELLS = MAX_WORKBOOK_BYTES // 32  # each cell of a sheet's extent takes 32 bytes, filled or not
MAX_SETTINGS_BYTES = 1024**2
MAX_SETTINGS_DEPTH = 32  # the deepest setting lies five levels down


def require_within(amount: int, limit: int, what: str, remedy: str, path: str | Path | None) -> None:
    """Refuse when `amount` of `what` (a plural, such as "pixels in a frame") is past `limit`."""
    if amount > limit:
        raise IrwireError("too-large", f"There are {amount:,} {what}; the limit is {limit:,}.", remedy, path)
