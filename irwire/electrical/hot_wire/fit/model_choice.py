"""The choice between the coupled model with and without the sample's faces."""

from dataclasses import dataclass
from functools import cached_property

from irwire.electrical.hot_wire.fit.curve import CurveFit, Problem, fit_curve
from irwire.electrical.hot_wire.fit.window import SHORTEST_IN_DELAYS, Scan, scan_windows

_WORTHWHILE_GAIN = 1.3


@dataclass(frozen=True)
class Choice:
    problem: Problem
    heater_length: float
    semi_infinite: Scan
    with_faces: Scan | None

    @property
    def automatic(self) -> Scan:
        """The one that the inputs and the residuals support best."""
        faces, endless = self.with_faces, self.semi_infinite
        if faces is None:
            return endless
        if faces.best.model == "coupled" and faces.limited_by != "residuals":
            return faces
        gain = endless.best.precision / faces.best.precision
        return faces if faces.holds and (gain > _WORTHWHILE_GAIN or not endless.holds) else endless

    @cached_property
    def telling(self) -> CurveFit:
        """The best fit; or one over a longer window, if the residuals ended it so soon that anything fits."""
        scan = self.automatic
        end = min(SHORTEST_IN_DELAYS * self.problem.delay, float(self.problem.curve.times[-1]))
        if scan.limited_by != "residuals" or scan.end >= end:
            return scan.best
        return fit_curve(self.problem, (self.with_faces or scan).best.model, (0.0, end))

    def rivals(self) -> tuple[CurveFit, ...]:
        """Fits that would have been about as good a choice."""
        rivals = (*self.automatic.rivals, self.semi_infinite.best, self.telling)
        # If no face explains why the window ends, its cause may be at work inside the window too.
        return (*rivals, self.with_faces.best) if self.with_faces else rivals


def choose(problem: Problem, heater_length: float) -> Choice:
    endless, faces = scan_windows(problem, "coupled-semi-infinite", heater_length), None
    if "thickness" in problem.inputs:
        faces = scan_windows(problem, "coupled", heater_length, endless.best)
    elif endless.limited_by == "residuals":
        faces = scan_windows(problem, "coupled-fitted-faces", heater_length, endless.best)
    return Choice(problem, heater_length, endless, faces)
