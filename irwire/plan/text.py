"""A plan, and the table of materials, as the terminal shows them."""

from collections.abc import Mapping

from rich.text import Text

from irwire.core.materials import MATERIALS, SOURCES, Value
from irwire.core.records import Estimate
from irwire.plan.figures import shown
from irwire.plan.record import Entry, Plan
from irwire.report import wording
from irwire.report.terminal import aligned

PROPERTIES = {
    "conductivity": "W/m/K",
    "heat_capacity": "J/m^3/K",
    "resistivity": "ohm*m",
    "temperature_coefficient": "1/K",
}
_MAIN_LINE = 0.1
"""The share of the uncertainty from which a line of the budget is shown."""
_FEWEST_LINES, _MOST_LINES = 3, 6  # so that the plan fits one screen


def plan_text(plan: Plan, width: int | None = None) -> Text:
    title = f"Plan: {plan.title}, {plan.material}" if plan.material else f"Plan: {plan.title}"
    k = wording.COVERAGE_FACTOR
    blocks = [
        [Text(title, "bold"), *_entries(plan.recommendations, "bold", width)],
        [Text(f"Expected (k = {k}, about 95 %), from simulated runs of this plan", "bold"), *_expected(plan)],
        [
            Text("Assumed (± is a standard uncertainty; --help lists the flags)", "bold"),
            *_entries(plan.assumptions, "", width),
        ],
        [
            *(
                Text.assemble((f"Warning [{w.code}] ", "bold yellow"), wording.printable(w.message))
                for w in plan.warnings
            ),
            *(Text(wording.printable(f"Note: {remark.message}"), "dim") for remark in plan.remarks),
        ],
    ]
    return Text("\n\n").join(Text("\n").join(block) for block in blocks if block)


def _entries(entries: Mapping[str, Entry], style: str, width: int | None) -> list[Text]:
    rows = [(wording.label(name), _value(name, entry), entry.reason) for name, entry in entries.items()]
    return aligned(rows, [("", style, "dim")] * len(rows), width)


def _value(name: str, entry: Entry) -> str:
    value = entry.value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str | int):
        return str(value)
    if isinstance(value, float) and name.endswith("temperature"):
        return wording.celsius(value)
    return shown(value, entry.unit, entry.u)


def _expected(plan: Plan) -> list[Text]:
    rows, styles = [], []
    for name, found in plan.expected.items():
        leading = name == "conductivity"
        rows.append(
            (
                wording.label(name),
                f"± {wording.relative(found)}" if found.value else "",
                wording.measured(found),
            )
        )
        styles.append(("bold", "bold green", "") if leading else ("", "", ""))
        for source, share in _main_lines(found) if leading else ():
            rows.append((f"  {source}", f"  {share}", ""))
            styles.append(("dim", "dim", ""))
    return aligned(rows, styles)


def _main_lines(found: Estimate) -> list[tuple[str, str]]:
    lines = [
        line
        for rank, line in enumerate(found.budget[:_MOST_LINES])
        if line.contribution and (rank < _FEWEST_LINES or line.contribution >= _MAIN_LINE * found.u)
    ]
    return [
        (line.source, wording.percent(wording.COVERAGE_FACTOR * line.contribution, found.value))
        for line in lines
    ]


def materials_text(width: int | None = None) -> Text:
    rows = [("material", "kind", "k (W/m/K)", "C (J/m³/K)", "ρ (Ω m)", "α (1/K)", "sources")]
    for material in MATERIALS.values():
        values: list[Value | None] = [getattr(material, name) for name in PROPERTIES]
        k, capacity, resistivity, alpha = (wording.amount(v.value, digits=4) if v else "" for v in values)
        sources = ", ".join(dict.fromkeys(value.source for value in values if value))
        rows.append((material.name, material.kind, k, capacity, resistivity, alpha, sources))
    table = aligned(rows, [["dim"] * 7] + [[""] * 7] * len(MATERIALS), width)
    title = Text("Typical values near room temperature: for planning, not for reference", "bold")
    return Text("\n").join([title, *table, Text(), *aligned(list(SOURCES.items()), width=width)])


def materials_listing() -> dict[str, object]:
    """The table as JSON holds it."""
    return {
        material.name: {"kind": material.kind}
        | {
            name: {"value": listed.value, "unit": unit, "source": SOURCES[listed.source]}
            for name, unit in PROPERTIES.items()
            if (listed := getattr(material, name))
        }
        for material in MATERIALS.values()
    }
