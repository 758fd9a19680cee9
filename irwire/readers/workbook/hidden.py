"""The rows and columns that a sheet hides or filters away, which python-calamine does not tell."""

import html
import re
import zipfile
from dataclasses import dataclass, field

from irwire.core.limits import MAX_TABLE_COLUMNS

_MOST_ROWS = 2**20  # of a sheet, in Excel and in LibreOffice
_IS_HIDDEN = rb"""\shidden\s*=\s*["'](?:1|true)"""


@dataclass(frozen=True)
class Hidden:
    """Counted from 0, from the sheet's corner."""

    rows: set[int] = field(default_factory=set)
    columns: set[int] = field(default_factory=set)


def _tags(xml: bytes, name: bytes, holding: bytes = b"") -> list[dict[str, str]]:
    """The attributes of the tags of this name, both without their namespaces."""
    if holding and not re.search(holding, xml):
        return []
    found = re.finditer(rb"<(?:\w+:)?(" + name + rb")(?=[\s/>])(?=[^<>]*?" + holding + rb")([^<>]*)>", xml)
    return [
        {"tag": tag[1].decode()}
        | {
            key: html.unescape(value)
            for key, _, value in re.findall(
                r"""(?<![\w-])([\w-]+)\s*=\s*(["'])(.*?)\2""", tag[2].decode(errors="replace")
            )
        }
        for tag in found
    ]


def hidden_in_xlsx(archive: zipfile.ZipFile) -> dict[str, Hidden]:
    members = {name.lower().replace("\\", "/"): name for name in archive.namelist()}

    def read(name: str) -> bytes:
        name = name.lower()
        member = members.get(name.lstrip("/") if name.startswith("/") else f"xl/{name}")
        return archive.read(member) if member else b""

    targets = {tag["Id"]: tag["Target"] for tag in _tags(read("_rels/workbook.xml.rels"), b"Relationship")}
    hidden = {}
    for sheet in _tags(read("workbook.xml"), b"sheet"):
        xml = read(targets.get(sheet.get("id", ""), ""))
        rows = {int(tag["r"]) - 1 for tag in _tags(xml, b"row", _IS_HIDDEN) if "r" in tag}
        spans = {(int(tag["min"]) - 1, int(tag["max"])) for tag in _tags(xml, b"col", _IS_HIDDEN)}
        columns = {index for start, end in spans for index in range(start, min(end, MAX_TABLE_COLUMNS))}
        hidden[sheet["name"]] = Hidden(rows, columns)
    return hidden


def hidden_in_ods(archive: zipfile.ZipFile) -> dict[str, Hidden]:
    xml, hidden = archive.read("content.xml"), {}
    sheet, passed = Hidden(), {"rows": 0, "columns": 0}
    for tag in _tags(xml, b"table|table-row|table-column") if b":visibility" in xml else ():
        if tag["tag"] == "table":
            sheet = hidden[tag.get("name", "")] = Hidden()
            passed = {"rows": 0, "columns": 0}
            continue
        kind = tag["tag"].removeprefix("table-") + "s"
        start = passed[kind]
        passed[kind] = min(start + int(tag.get(f"number-{kind}-repeated", 1)), _MOST_ROWS)
        if tag.get("visibility", "visible") != "visible":
            getattr(sheet, kind).update(range(start, passed[kind]))
    return hidden
