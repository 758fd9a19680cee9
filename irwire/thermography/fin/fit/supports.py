"""A prop or a clamp draws heat at one place, and so puts a kink in the profile."""

from dataclasses import replace

import numpy as np

from irwire.core.arrays import Floats, Integers, Mask
from irwire.core.quantities import Quantity
from irwire.core.stats.comparison import SIGNIFICANCE, compare_chi_squared
from irwire.thermography.fin.fit.joint import JointFit, compare_fits
from irwire.thermography.fin.fit.model_choice import Evidence, weigh_evidence
from irwire.thermography.fin.fit.problem import Samples
from irwire.thermography.fin.fit.weights import SOUND_SHARE, weigh_samples

LEAST_DRAIN = 0.03
"""Of the heat in the wire. A support that draws less moves m by a few tenths of a percent at most."""
# With more, no part of a wire would be long enough to show its m.
_MOST_SUPPORTS = 3
# Places at which a kink is sought, and about how many of them are independent, for Bonferroni's correction.
_PLACES, _INDEPENDENT_PLACES = 150, 20
# Each side of a kink needs samples for its slope and its curvature.
_LEAST_PART = 8
# In widths of the wire. Nearer to a support, the picture shows both, and heat flows across the wire too.
_REACH = 1.5
# In noise floors. Where the wire is cooler than this, a kink does not show.
_FAINTEST = 3.0
# Of the rise at the base. Further out a kink hardly matters, and an uneven background makes false ones.
_COOLEST = 0.04


def weigh_with_supports(
    samples: tuple[Samples, ...], ambient: Quantity, *, robust: bool, steady: bool
) -> Evidence:
    """The weights and the model, with a kink wherever that explains the profiles better than uneven air.

    Profiles that are not `steady` follow no fin model closely, so no kink is sought in them.
    """

    def weigh(wires: tuple[Samples, ...]) -> Evidence:
        return weigh_evidence(weigh_samples(wires, ambient, robust=robust), [wire.tip for wire in wires])

    evidence = weigh(samples)
    for _ in range(_MOST_SUPPORTS if steady and all(wire.dense for wire in samples) else 0):
        for kinks in _candidates(samples, evidence):
            touched = tuple(map(with_contacts, samples, kinks))
            if _kink_is_proven(with_kink := weigh(touched), samples):
                samples, evidence = touched, with_kink
                break
        else:
            break
    return replace(evidence, supported=_alike_if_may_be(evidence.supported))


def _alike_if_may_be(fit: JointFit) -> JointFit:
    """Like the air, a support is taken to cool the wires alike unless the profiles say otherwise.

    Only so does the warm part before it tell of m. The flexible model assumes nothing, and is in the budget.
    """
    first, *others = (wire.position[list(wire.contacts)] for wire in fit.samples)
    reach = _reach(fit.samples[0])
    shared = [len(own) == len(first) > 0 and np.abs(own - first).max() <= reach for own in others]
    if fit.terms.uneven_air or not (shared and all(shared)):
        return fit
    alike = fit.refit(terms=replace(fit.terms, like_supports=True))
    return fit if compare_fits(alike, fit).significant else alike


def with_contacts(wire: Samples, contacts: tuple[int, ...]) -> Samples:
    """The samples at each support are left out. The rest of a wider one is then masked as a flaw."""
    distances = np.abs(wire.position[:, None] - wire.position[list(contacts)])
    clear = distances.min(axis=1, initial=np.inf) > _reach(wire)
    return replace(wire.only(clear), contacts=tuple(sorted((*wire.contacts, *contacts))))


def _reach(wire: Samples) -> float:
    return _REACH * (wire.profile.width or 0.0)


def drain(fit: JointFit, wire: int, contact: int) -> float:
    """The share of the heat flowing along a wire that leaves it at one of its contacts."""
    around = slice(contact - 2, contact + 2)
    slopes = np.diff(np.log(fit.rises[wire][around])) / np.diff(fit.samples[wire].position[around])
    return float(1 - slopes[-1] / slopes[0])


def _is_clean(fit: JointFit, samples: tuple[Samples, ...]) -> bool:
    """Whether the fit had to mask few of `samples`, and found the noise of a sound coating."""
    return all(
        new.noise.share <= SOUND_SHARE and np.sum(old.used & ~new.used) < _LEAST_PART
        for old, new in zip(samples, fit.samples, strict=True)
    )


def _candidates(samples: tuple[Samples, ...], evidence: Evidence) -> list[list[tuple[int, ...]]]:
    """For each place that is worth a trial, each wire's new contact; none where it cannot kink."""
    fit = evidence.flexible
    able = list(map(_may_kink, fit.samples, fit.rises))
    # A kink is sought where a wire is warm. The support is then tried on the cooler wires there too.
    allowed = [may & (rise > _COOLEST * rise[0]) for may, rise in zip(able, fit.rises, strict=True)]
    along = np.concatenate([wire.position[may] for wire, may in zip(fit.samples, allowed, strict=True)])
    if not len(along):
        return []
    places = np.linspace(along.min(), along.max(), _PLACES)
    nearest = [np.minimum(np.searchsorted(w.position, places), len(w.position) - 1) for w in fit.samples]
    falls = np.sum([_score_test(fit, i, at) * allowed[i][at] for i, at in enumerate(nearest)], axis=0)
    dof = fit.degrees_of_freedom
    test = compare_chi_squared(dof + falls.max(), dof, added=len(allowed), degrees_of_freedom=dof)
    # A kink hides from the test if it passes for uneven air, for a flaw or for noise.
    clean = _is_clean(fit, samples)
    may_hide = evidence.supported.terms.uneven_air or not clean
    if not may_hide and _INDEPENDENT_PLACES * test.p_value > SIGNIFICANCE:
        return []
    # Where it is masked, the test says at best roughly where it is, and the notch that it leaves says more.
    notches = np.sum([_notch(fit, i)[at] * allowed[i][at] for i, at in enumerate(nearest)], axis=0)
    best = [np.argmax(np.where(falls >= falls.max() / 2, notches, -np.inf))]
    if not clean:
        best.insert(0, np.argmax(notches))
    return [
        [(int(at[place]),) if may[at[place]] else () for at, may in zip(nearest, able, strict=True)]
        for place in dict.fromkeys(best)
    ]


def _notch(fit: JointFit, wire: int) -> Floats:
    """How far the residuals at each sample, masked or not, lie below those around it, in noise."""
    from scipy import ndimage

    scores = fit.residuals(wire) / fit.samples[wire].u
    around, at = (ndimage.gaussian_filter1d(scores, _LEAST_PART * size) for size in (1.5, 0.5))
    return np.asarray(around - at)


def _may_kink(wire: Samples, rise: Floats) -> Mask:
    index = np.arange(len(rise))
    apart = np.abs(index[:, None] - [0, *wire.contacts, index[-1]]).min(axis=1) >= _LEAST_PART
    return apart & (rise > _FAINTEST * wire.noise.floor)


def _score_test(fit: JointFit, wire: int, points: Integers) -> Floats:
    """The fall in χ² that a point sink at each of these samples promises (Rao's score test)."""
    samples, own = fit.samples[wire], fit.points(wire)
    distance = np.abs(samples.position[samples.used, None] - samples.position[points])
    sinks = np.exp(-fit.m(wire) * distance) / samples.effective_u[samples.used, None]
    # The part of each sink that the other parameters would take up.
    whole = np.column_stack([fit.fit.gain, *fit.fit.prior_gain.values()])
    followed = np.linalg.qr(whole.T)[0][own].T @ sinks
    left = np.sum(sinks**2, axis=0) - np.sum(followed**2, axis=0)
    return np.asarray((fit.fit.residuals[own] @ sinks) ** 2 / np.maximum(left, 1e-12))


def _kink_is_proven(evidence: Evidence, before: tuple[Samples, ...]) -> bool:
    fit = evidence.supported
    new = [(i, c) for i, wire in enumerate(fit.samples) for c in wire.contacts if c not in before[i].contacts]
    if not any(drain(fit, *contact) >= LEAST_DRAIN for contact in new):
        return False
    smooth = [replace(wire, contacts=old.contacts) for wire, old in zip(fit.samples, before, strict=True)]
    if _INDEPENDENT_PLACES * compare_fits(fit.refit(smooth), fit).p_value > SIGNIFICANCE:
        return False
    return fit.aic < evidence.flexible.refit(smooth).aic
