"""The docs' tables of codes, made from the codes.toml files beside the source.

A codes.toml names its `page`, and declares codes under [errors], [warnings] and [notes], each as
`code = ["meaning", "what to do"]`. A code that several parts give is declared in core/codes.toml, and a
part says what it means there under [shared]. `python -m tests.project.code_tables` writes the tables.
"""

import re
import tomllib
from collections import defaultdict

from tests.conftest import ROOT

KINDS = {"errors": "Error", "warnings": "Warning", "notes": "Note"}
BEGIN, END = "<!-- Made from codes.toml by `make docs`. -->", "<!-- End of what is made. -->"
INDEX = "warnings.md"


def files():
    return [tomllib.loads(path.read_text("utf-8")) for path in sorted((ROOT / "irwire").rglob("codes.toml"))]


def declarations():
    """Each declared code with its kind, as often as it is declared."""
    return [(code, kind) for file in files() for kind in KINDS for code in file.get(kind, {})]


def rows_by_page():
    kinds, pages = dict(declarations()), defaultdict(dict)
    for file in files():
        for section in (*KINDS, "shared"):
            pages[file["page"]] |= {
                code: (kinds[code], *said) for code, said in file.get(section, {}).items()
            }
    return pages


def table(rows):
    lines = ["| Code | Kind | Meaning | What to do |", "| --- | --- | --- | --- |"]
    for code in sorted(rows, key=lambda code: (list(KINDS).index(rows[code][0]), code)):
        kind, meaning, *remedy = rows[code]
        lines.append(f"| `{code}` | {KINDS[kind]} | {meaning} | {''.join(remedy) or 'Nothing.'} |")
    return lines


def index(pages):
    lines = ["", "The other codes are explained where they arise.", "", "| Page | Codes |", "| --- | --- |"]
    for page in sorted(pages.keys() - {INDEX}):
        title = (ROOT / "docs" / page).read_text("utf-8").partition("\n")[0].removeprefix("# ")
        codes = ", ".join(f"`{code}`" for code in sorted(pages[page]))
        lines.append(f"| [{title}]({page}#troubleshooting) | {codes} |")
    return lines


def current_pages():
    """Each page that has codes, as it should read."""
    pages, texts = rows_by_page(), {}
    for page, rows in pages.items():
        made = "\n".join([BEGIN, "", *table(rows), *(index(pages) if page == INDEX else ()), "", END])
        path = ROOT / "docs" / page
        block = re.search(f"{re.escape(BEGIN)}.*{re.escape(END)}", text := path.read_text("utf-8"), re.DOTALL)
        texts[path] = text.replace(block[0], made) if block else f"{text}\n## Troubleshooting\n\n{made}\n"
    return texts


if __name__ == "__main__":
    for path, text in current_pages().items():
        path.write_text(text, "utf-8")
