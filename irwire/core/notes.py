"""What stages have to say beside their values."""

import math
from dataclasses import dataclass, field
from pathlib import Path

from irwire.core.charts import Chart, Sheet
from irwire.core.records import Check, Notice


@dataclass
class Notes:
    """Collects the warnings, checks, evidence and input files of one run. Any stage may ask for it."""

    warnings: list[Notice] = field(default_factory=list)
    remarks: list[Notice] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    sheets: list[Sheet] = field(default_factory=list)
    inputs: list[Path] = field(default_factory=list)

    def warn(self, code: str, message: str) -> None:
        """Say what was seen, why it matters and what to do."""
        notice = Notice(code=code, message=message)
        if notice not in self.warnings:
            self.warnings.append(notice)

    def remark(self, code: str, message: str) -> None:
        """Give a note: something that casts no doubt on the result, such as the unit a file was read in."""
        notice = Notice(code=code, message=message)
        if notice not in self.remarks:
            self.remarks.append(notice)

    def check(
        self,
        code: str,
        description: str,
        value: float,
        *,
        at_most: float | None = None,
        at_least: float | None = None,
        unit: str = "1",
        warning: str,
    ) -> bool:
        """Record a figure with its limits. Outside them, or if it is NaN, give `warning` under `code`."""
        passed = (at_most is None or value <= at_most) and (at_least is None or value >= at_least)
        self.checks.append(
            Check(
                code=code,
                description=description,
                value=float(value) if math.isfinite(value) else None,
                unit=unit,
                at_least=at_least,
                at_most=at_most,
                passed=bool(passed),
            )
        )
        if not passed:
            self.warn(code, warning)
        return bool(passed)

    def show(self, evidence: Chart | Sheet) -> None:
        """Add a figure or a table to the output."""
        if isinstance(evidence, Chart):
            self.charts.append(evidence)
        else:
            self.sheets.append(evidence)

    def used(self, *paths: Path) -> None:
        """Name files that the result depends on."""
        self.inputs.extend(paths)


def withdraw(notes: Notes, *codes: str) -> None:
    """Take back the warnings and failed checks of these codes, once a later stage has dealt with them."""
    notes.warnings[:] = [warning for warning in notes.warnings if warning.code not in codes]
    notes.checks[:] = [check for check in notes.checks if check.passed or check.code not in codes]
