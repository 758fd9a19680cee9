"""The content of result.json. Values are SI, and `u` is a standard uncertainty."""

from typing import Any

from pydantic import BaseModel, ConfigDict, Field

RESULT_FILE = "result.json"
RESULT_FORMAT = 1


class _Entry(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class BudgetLine(_Entry):
    """One source of uncertainty. `contribution` is in the unit of the result it belongs to."""

    source: str
    contribution: float
    value: float | None = None
    u: float | None = None
    unit: str | None = None
    sensitivity: float | None = None
    """Relative change of the result for a relative change of this input."""
    exact: bool = False
    """The input was given without an uncertainty, so it counts as exact."""
    random: bool = False
    """It differs from one repeat to the next, so repeats average it down."""


class Estimate(_Entry):
    value: float
    u: float
    unit: str
    budget: tuple[BudgetLine, ...] = ()


class Notice(_Entry):
    code: str
    message: str


class Check(_Entry):
    """A condition of the method, with its figure. A failed check has a warning, or its root cause has."""

    code: str
    description: str
    value: float | None
    unit: str
    at_least: float | None = None
    at_most: float | None = None
    passed: bool


class FitSummary(_Entry):
    """The model and the window that a result rests on."""

    model: str
    window: tuple[float, float] | None = None
    window_unit: str | None = None
    points: int | None = None
    r_squared: float | None = None
    residual_rms: float | None = None
    residual_unit: str | None = None


class WireResult(_Entry):
    name: str
    role: str
    results: dict[str, Estimate]
    fit: FitSummary | None = None
    worst_case: float | None = None
    """The worst-case sum of Salvi and Jain's equation 8, as a fraction of the conductivity."""


class Alternative(_Entry):
    """What another model or procedure gives for the same data; for comparison only."""

    name: str
    results: dict[str, Estimate] = Field(default_factory=dict)
    fit: FitSummary | None = None
    comment: str = ""


class Outcome(_Entry):
    """What the last stage of a pipeline gives."""

    results: dict[str, Estimate] = Field(default_factory=dict)
    wires: tuple[WireResult, ...] = ()
    fit: FitSummary | None = None
    alternatives: tuple[Alternative, ...] = ()
    undetermined: dict[str, str] = Field(default_factory=dict)
    """Quantities that the data cannot determine, each with the reason."""

    def wire(self, name: str) -> WireResult:
        return {wire.name: wire for wire in self.wires}[name]


class InputFile(_Entry):
    path: str
    size: int
    digest: str


class Record(Outcome):
    """An outcome with everything needed to judge and reproduce it."""

    format: int = RESULT_FORMAT
    irwire: str
    method: str
    name: str = ""
    title: str = ""
    citation: str = ""
    temperature: float | None = None
    warnings: tuple[Notice, ...] = ()
    remarks: tuple[Notice, ...] = ()
    checks: tuple[Check, ...] = ()
    settings: dict[str, Any] = Field(default_factory=dict)
    inputs: tuple[InputFile, ...] = ()
