"""The stage that fits the whole recording beside the steady state."""

from functools import partial
from typing import Literal

from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.quantities import Instant, Position
from irwire.thermography.fin.experiment import FinExperiment
from irwire.thermography.fin.fit.decays import Decays
from irwire.thermography.fin.fit.stage import FitDecay
from irwire.thermography.fin.fit.stage import Model as SteadyModel
from irwire.thermography.fin.read.profiles import Profiles
from irwire.thermography.fin.transient.fit.decays import RecordingDecays, choose_decays
from irwire.thermography.fin.transient.fit.transients import fit_transients
from irwire.thermography.fin.transient.fit.unknowns import Model
from irwire.thermography.fin.transient.read.history import Histories


class FitRecording(FitDecay):
    """Fits each wire's decay constant m and, where the recording changes, its diffusivity."""

    model: SteadyModel | Literal["transient"] = "auto"  # type: ignore[assignment]
    """transient takes m from the whole recording. The others take it from the steady state: semilog for long
    wires, cosh for short ones, variable-h if h varies with the rise, uneven-air if along the wires too."""
    window: tuple[Position, Position] | tuple[Instant, Instant] | None = None
    """Distances from the base, the same for all wires; or times, which limit the transient fit alone."""
    far_end: Literal["auto", "measured", "tip", "semi-infinite"] = "auto"
    """In the transient fit, what bounds a wire: its last reading, a tip, or nothing."""
    variable_h: bool = True
    """Let h vary with the rise in the transient fit, as it does in still air."""

    def __call__(
        self, profiles: Profiles, experiment: FinExperiment, notes: Notes, histories: Histories | None = None
    ) -> Decays:
        steady_fit = partial(self._steady_stage(), profiles, experiment)
        if not (histories and histories.wires):
            if self.model == "transient":
                cause = '[stages.fit] model is "transient", but the data have no time base or hardly change.'
                remedy = "Give [camera] frame_interval, and record the warm-up."
                raise IrwireError("bad-settings", cause, remedy)
            return steady_fit(notes)
        # Thermocouples' offsets spoil a steady profile, and only their changes reveal them.
        wanted = "transient" if self.model == "auto" and not histories.wires[0].filmed else self.model
        far_end = None if self.far_end == "auto" else self.far_end
        model, room = Model(self.variable_h), experiment.surroundings.temperature
        try:
            transients = fit_transients(histories, profiles, self.window, model, far_end, room)
        except IrwireError as problem:
            if wanted == "transient" or problem.code == "bad-settings":
                raise
            return RecordingDecays(**vars(steady_fit(notes)), transients=None, failure=problem.cause)
        return choose_decays(transients, steady_fit, wanted, profiles, notes)

    def _steady_stage(self) -> FitDecay:
        """With these settings, but for those that belong to the transient fit alone."""
        settings = {key: getattr(self, key) for key in FitDecay.model_fields}
        if self.model == "transient":
            del settings["model"]
        if self.window and self.window[0].unit == "s":
            del settings["window"]
        return FitDecay.model_construct(**settings)
