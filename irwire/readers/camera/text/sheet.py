"""A text file or a workbook, divided into its header and its blocks of numbers."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from irwire.core.limits import MAX_FRAMES, MAX_WORKBOOK_BYTES, require_within
from irwire.core.notes import Notes
from irwire.core.text import decode
from irwire.readers.binary import UNKNOWN_BINARY, is_binary
from irwire.readers.camera.stack import not_frames, read_bytes
from irwire.readers.camera.text.grid import FEWEST_COLUMNS, Row, as_row, find_separator, is_stump, unquote
from irwire.readers.workbook import WORKBOOK_MARKS, read_worksheets

SAMPLE_BYTES = 256 * 1024  # holds a header and several rows of the widest frame
_LONGEST_SUMMARY = 3  # rows of numbers: a lowest, a highest and a mean
_FRAME_WORD = re.compile(
    r"frame|image|imagen|imagem|immagine|bild|einzelbild|trame|cuadro|quadro|fotograma|fotogramma|beeld|"
    r"klatka|ramka|snímek|kép|kuva|bilde|billede|кадр|フレーム|帧|프레임",
    re.IGNORECASE,
)
_SPLIT_IT = "Export fewer frames, or one file per frame."


@dataclass
class Block:
    """Rows of numbers that belong together, and the lines of text above them."""

    heading: list[str]
    rows: list[Row] = field(default_factory=list)
    stump: int | None = None
    """The number of a line after them that holds only a few numbers."""

    @property
    def is_line(self) -> bool:
        """Each row is a frame of a line, rather than a row of an image."""
        return len(self.rows) > 1 and all(_is_frame_label(row.label) for row in self.rows[:3])


@dataclass(frozen=True)
class TextSheet:
    separator: str
    blocks: list[Block]
    is_workbook: bool
    is_quoted: bool

    def cells(self, line: str) -> list[str]:
        """The filled cells of a line of text."""
        parts = re.split(r"\t| {2,}", line) if self.separator == " " else line.split(self.separator)
        return [part.strip() for part in parts if part.strip()]

    def parameters(self, block: Block) -> dict[str, str]:
        """The `name = value` and `Name:, value` pairs above a block, by lower-case name."""
        found = {}
        for line in block.heading:
            text = re.sub(r"^[^:=]*: *[\t;,|](?=.*:\s*[\t;,|])", "", line).strip("\t;,|# ")
            if pair := re.match(r"([^:=]{1,60})[:=][\s;,|]*(.*)", text):
                found[pair[1].strip().lower()] = pair[2].strip()
        return found


def _is_frame_label(label: str) -> bool:
    return bool(_FRAME_WORD.fullmatch(label.rstrip("0123456789:").rstrip(" _#.")))


def _worksheet_lines(path: Path, wanted: str | None, notes: Notes) -> list[str]:
    """The sheet that is `wanted`, or else the first that holds more than a summary."""
    sheets = read_worksheets(path, wanted)
    filled = [sheet for sheet in sheets if sum(map(_holds_numbers, sheet.rows)) > _LONGEST_SUMMARY]
    if not sheets:
        return []
    chosen, *others = filled or sheets[:1]
    if others:
        notes.warn(
            "several-recordings",
            f"The sheet {chosen.name!r} was read, and {len(others)} more hold numbers. To confirm or change "
            f'that, write dataset = "{chosen.name}" or another name under [camera].',
        )
    else:
        notes.remark("sheet-chosen", f"The sheet {chosen.name!r} was read.")
    return ["\t".join(map(str, row)) for row in chosen.rows]


def _holds_numbers(row: list[object]) -> bool:
    return sum(1 for cell in row if re.match(r"[-+ ]*[0-9]", str(cell))) > 1


def _text_lines(path: Path, head: bytes, whole: bool) -> list[str]:
    partial = len(head) == SAMPLE_BYTES
    if is_binary(text := decode(head)):
        raise not_frames(path, UNKNOWN_BINARY)
    lines = _split_lines(path, text)[: -1 if partial else None]
    # A long logger file, or a binary one, is turned away on its first lines.
    if whole and partial and find_separator(lines):
        require_within(path.stat().st_size, MAX_WORKBOOK_BYTES, "bytes of text", _SPLIT_IT, path)
        lines = _split_lines(path, decode(path.read_bytes()))
    return lines


def _split_lines(path: Path, text: str) -> list[str]:
    require_within(max(text.count("\n"), text.count("\r")), MAX_FRAMES, "lines", _SPLIT_IT, path)
    text = text.rstrip("\x1a\0").replace("\xa0", " ").replace("\u202f", " ")
    return [part for line in text.split("\n") for part in line.rstrip("\r").split("\r")]


def read_sheet(
    path: Path, *, whole: bool = True, worksheet: str | None = None, notes: Notes | None = None
) -> TextSheet:
    """The blocks of a file, not yet parsed; unless `whole`, only those at its start."""
    head = read_bytes(path, 0, SAMPLE_BYTES)
    is_workbook = head.startswith(WORKBOOK_MARKS)
    lines = (
        _worksheet_lines(path, worksheet, notes or Notes()) if is_workbook else _text_lines(path, head, whole)
    )
    separator = find_separator(lines)
    if separator is None:
        cause = (
            f"This is no camera format that irwire knows, nor a grid {FEWEST_COLUMNS} or more numbers wide."
        )
        raise not_frames(path, cause)
    blocks: list[Block] = []
    heading: list[str] = []
    for number, quoted in enumerate(lines, 1):
        line = unquote(quoted, separator)
        row = as_row(number, line, separator)
        if row is None:
            if blocks and not heading and is_stump(line, separator):
                blocks[-1].stump = number
            if line.strip(separator + " \t"):
                heading.append(line)
            continue
        follows_unlabelled = blocks and not blocks[-1].rows[-1].label
        if heading or not blocks or (follows_unlabelled and _is_frame_label(row.label)):
            blocks.append(Block(heading))
            heading = []
        rows = blocks[-1].rows
        after_frame_label = len(rows) == 1 and _is_frame_label(rows[0].label) and not row.label
        if after_frame_label and not row.text.lstrip(" ").startswith(separator):
            # Only the first row is moved over to make room for its label.
            rows[0] = replace(rows[0], text=rows[0].text[1:])
        rows.append(row)
    if not blocks:
        raise not_frames(path, "The file holds no grid of numbers.")
    return TextSheet(separator, blocks, is_workbook, '"' in lines[blocks[0].rows[0].number - 1])
