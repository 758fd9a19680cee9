"""The uncertainty budget as a bar chart."""

from functools import partial
from typing import TYPE_CHECKING

from irwire.core.records import Outcome
from irwire.report import summary, wording
from irwire.report.figures import Drawing, colour, wrapped

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

_MOST_BARS = 14  # more do not fit the figure's height


def budget_drawing(outcome: Outcome) -> Drawing | None:
    """One tile for each leading result; None if none has a budget."""
    findings = summary.budgeted(outcome)
    if not findings:
        return None
    bars = min(max(len(finding.estimate.budget) for finding in findings), _MOST_BARS)
    tiles = [partial(_draw_budget, finding) for finding in findings]
    return Drawing("budget", "Uncertainty budget", tiles, 1.2 + 0.32 * (bars + 1))


def _draw_budget(finding: summary.Finding, tile: "SubFigure") -> None:
    estimate = finding.estimate
    lines = sorted(estimate.budget, key=lambda line: -line.contribution)[:_MOST_BARS]
    scale, unit = (100 / abs(estimate.value), "%") if estimate.value else (1.0, estimate.unit)
    sizes = [scale * size for size in (estimate.u, *(line.contribution for line in lines))]
    axes = tile.subplots()
    bars = axes.barh(range(len(sizes)), sizes, 0.7, color=["#555555"] + [colour(0)] * len(lines))
    exact = [False, *(line.exact for line in lines)]
    texts = [
        "counted as exact" if is_exact else wording.amount(size, digits=2)
        for size, is_exact in zip(sizes, exact, strict=True)
    ]
    axes.bar_label(bars, texts, padding=3, fontsize=8.5)
    names = ["combined", *(wrapped(line.source, 30) for line in lines)]
    axes.set_yticks(range(len(sizes)), names, fontsize=8.5)
    axes.tick_params(axis="y", length=0)
    axes.set(
        xlim=(0, 1.25 * max(sizes)), ylim=(len(sizes) - 0.4, -0.6), xlabel=f"standard uncertainty ({unit})"
    )
    axes.set_title(wrapped(finding.name, 30))
