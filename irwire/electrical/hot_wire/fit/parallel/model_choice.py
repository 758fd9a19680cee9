"""The choice between the coupled model with and without the sample's faces."""

from dataclasses import dataclass

from irwire.electrical.hot_wire.fit.parallel.curve import CurveFit, compare_fits, fit_curve
from irwire.electrical.hot_wire.fit.parallel.problem import Problem
from irwire.electrical.hot_wire.fit.parallel.window import FOURIER_UNFELT, Scan, scan_windows

# In precision. For less, faces that nobody stated are not worth their assumptions.
_WORTHWHILE_GAIN = 1.3
# Three steps of the window, which take in the one in which the residuals departed.
_LONGER = 2.2


@dataclass(frozen=True)
class Choice:
    problem: Problem
    semi_infinite: Scan
    with_faces: Scan | None

    @property
    def automatic(self) -> Scan:
        """The one that the inputs and the residuals support best."""
        faces, plain = self.with_faces, self.semi_infinite
        if faces is None:
            return plain
        if faces.best.model == "coupled" and faces.limited_by != "residuals":
            return faces
        gain = plain.best.precision / faces.best.precision
        return faces if faces.holds and (gain > _WORTHWHILE_GAIN or not plain.holds) else plain

    @property
    def best(self) -> CurveFit:
        return self.automatic.best

    def telling(self) -> CurveFit:
        """The best fit; or one over a longer window, if the residuals end it with no face to explain that."""
        scan, last = self.automatic, float(self.problem.curve.times[-1])
        explained = any(one and one.limited_by != "residuals" for one in (scan, self.with_faces))
        if explained or scan.end >= last:
            return scan.best
        near = (self.with_faces or scan).best
        return fit_curve(self.problem, near.model, (0.0, min(_LONGER * scan.end, last)), near.values)

    def rivals(self) -> list[CurveFit]:
        """Fits that would have been about as good a choice."""
        # If no face explains why the window ends, its cause may be at work inside the window too.
        others = [self.with_faces] if self.with_faces else []
        unfelt = FOURIER_UNFELT * self.best.setup.thickness**2 / self.best.diffusivity
        if self.semi_infinite.holds and self.semi_infinite.end <= unfelt:
            others.append(self.semi_infinite)
        return [*self.automatic.rivals, *(scan.best for scan in others)]


def choose(problem: Problem) -> Choice:
    plain = scan_windows(problem, "coupled-semi-infinite")
    if "thickness" in problem.inputs:
        return Choice(problem, plain, scan_windows(problem, "coupled", plain.best))
    if plain.limited_by != "residuals":
        return Choice(problem, plain, None)
    faces = scan_windows(problem, "coupled-fitted-faces", plain.best)
    if "heater_length" not in problem.inputs and not problem.has_ends:
        # The ends of a heater of unstated length take heat away much as a face does.
        with_ends = problem.freeing("heater_length")
        ends = fit_curve(with_ends, "coupled-semi-infinite", faces.best.window, plain.best.values)
        if not compare_fits(ends, faces.best).significant:
            return choose(with_ends)
    # A fitted face also takes up a departure of the wrong sign, without explaining any of it.
    window = 0.0, min(max(faces.end, _LONGER * plain.end), float(problem.curve.times[-1]))
    without, with_faces = (
        fit_curve(problem, scan.best.model, window, plain.best.values) for scan in (plain, faces)
    )
    # Beside another fault the residuals are so correlated that even a clear face is not significant.
    felt = compare_fits(without, with_faces).significant or with_faces.chi_squared < without.chi_squared / 2
    return Choice(problem, plain, faces if felt else None)
