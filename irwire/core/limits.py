"""Limits on input size. They lie well above real use, and are checked before memory is taken."""

from pathlib import Path

from irwire.core.errors import IrwireError

MAX_FRAME_PIXELS = 4096 * 4096  # five times the largest infrared sensor
MAX_FRAME_SIDE = 16_384  # OpenCV addresses pixels with 16 bits and a sign; this leaves room for margins
MAX_FRAMES = 1_000_000  # nine hours at 30 a second
MAX_TABLE_BYTES = 1024**3  # a table is held whole, and a laptop has a few times this
MAX_TABLE_ROWS = 20_000_000  # twice a deep oscilloscope's record
MAX_TABLE_COLUMNS = 16_384  # as in Excel
MAX_TABLE_CELLS = 100_000_000  # 800 MB as numbers
MAX_WORKBOOK_BYTES = 256 * 1024**2  # once unzipped
MAX_SHEET_CELLS = MAX_WORKBOOK_BYTES // 32  # each cell of a sheet's extent takes 32 bytes, filled or not
MAX_CHAIN = 20  # experiments that one takes values from; the fin paper's procedure has two
MAX_SETTINGS_BYTES = 1024**2  # hundreds of times any real file
MAX_SETTINGS_DEPTH = 32  # the deepest setting lies five levels down


def require_within(amount: int, limit: int, what: str, remedy: str, path: str | Path | None) -> None:
    """Refuse when `amount` of `what` (a plural, such as "pixels in a frame") is past `limit`."""
    if amount > limit:
        raise IrwireError("too-large", f"There are {amount:,} {what}; the limit is {limit:,}.", remedy, path)
