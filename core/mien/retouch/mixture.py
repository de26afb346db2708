"""Skin or flaw: a two-class Gaussian mixture with a Markov prior, by EM (Batool and Chellappa, eqs. 21 to 26)."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from mien.imaging.arrays import Floats, Mask

# A Markov iteration passes over the whole plane, so there are few. EM stops sooner once the mean log likelihood of a
# pixel changes by less than the tolerance.
_MOST_ITERATIONS, _TOLERANCE = 8, 4e-3
# The plain mixture is only a start, so it is fitted briefly to a sample, with responses above a quantile as flaws.
_PLAIN_ITERATIONS, _PLAIN_SAMPLES, _FLAW_QUANTILE = 12, 4000, 0.8
_NEIGHBOURHOOD = (3, 3)
# Eq. 23 sums over the neighbours; a mean times this keeps G of the same order as the posterior that it is added to.
_COUPLING = 2.0
_LEAST_DEVIATION = 1e-4


@dataclass(frozen=True)
class Gaussians:
    """The parameters of a two-class mixture. Each pair lists skin, then flaw."""

    weights: tuple[float, float]
    means: tuple[float, float]
    deviations: tuple[float, float]

    def log_density(self, values: Floats, which: int) -> Floats:
        """The log density of ``values`` under class ``which``: 0 for skin and 1 for flaw."""
        deviation = self.deviations[which]
        z_score = (values - self.means[which]) * (1 / deviation)
        return np.asarray(-0.5 * z_score * z_score - math.log(deviation * math.sqrt(2 * math.pi)))


@dataclass(frozen=True, eq=False)
class Labelling:
    """The result of fitting the Markov mixture to one response map."""

    posterior: Floats
    """Each pixel's probability of being a flaw."""
    gaussians: Gaussians
    likelihoods: tuple[float, ...]
    """The mean log likelihood of a pixel at each iteration."""


def fit_gaussians(values: Floats) -> Gaussians:
    """Fit a mixture with no spatial prior to (count,) values. The Markov mixture starts from it.

    It reuses that mixture's E and M steps. scikit-learn's ``GaussianMixture`` finds the same means, but takes over ten
    times as long.
    """
    gaussians = _maximised(values, (values > np.quantile(values, _FLAW_QUANTILE)).astype(np.float32))
    for _ in range(_PLAIN_ITERATIONS):
        gaussians = _maximised(values, _posterior(values, gaussians.weights[1], gaussians))
    return gaussians


def label_flaws(response: Floats, support: Floats, skin: Mask) -> Labelling:
    """Label the ``skin`` pixels of a response map. ``support`` is the h of eq. 18 for the flaw class; skin's is 1."""
    values = response[skin]
    if values.size < 2:
        return Labelling(np.zeros_like(response), Gaussians((1, 0), (0, 0), (1, 1)), ())
    gaussians = fit_gaussians(values[:: values.size // _PLAIN_SAMPLES + 1])
    prior = np.full_like(response, gaussians.weights[1])
    counted = np.flatnonzero(skin)[:: values.size // (3 * _PLAIN_SAMPLES) + 1]
    values = response.ravel()[counted]
    likelihoods: list[float] = []
    posterior = prior
    for _ in range(_MOST_ITERATIONS):
        # However narrow the skin class is, a response below its mean is no flaw.
        posterior = _posterior(np.maximum(response, gaussians.means[0]), prior, gaussians)
        likelihoods.append(_log_likelihood(values, prior.ravel()[counted], gaussians))
        if len(likelihoods) > 1 and abs(likelihoods[-1] - likelihoods[-2]) < _TOLERANCE:
            break
        gaussians = _maximised(values, posterior.ravel()[counted])
        # G as in eq. 17; eq. 23 weights the prior alone, and so all but ignores the orientation.
        votes = posterior + prior
        for_flaw = np.exp(_COUPLING * cv2.blur(support * votes, _NEIGHBOURHOOD))
        for_skin = np.exp(_COUPLING * (2 - cv2.blur(votes, _NEIGHBOURHOOD)))
        prior = (posterior + for_flaw) / (1 + for_flaw + for_skin)  # Eq. 26
    return Labelling(posterior * skin, gaussians, tuple(likelihoods))


def _posterior(values: Floats, prior: Floats | float, gaussians: Gaussians) -> Floats:
    """Eq. 21 for the flaw class, through the ratio of the two densities, whose logarithm is a parabola."""
    (skin_mean, flaw_mean), (skin_spread, flaw_spread) = gaussians.means, gaussians.deviations
    square = 0.5 / flaw_spread**2 - 0.5 / skin_spread**2
    linear = skin_mean / skin_spread**2 - flaw_mean / flaw_spread**2
    constant = 0.5 * (flaw_mean / flaw_spread) ** 2 - 0.5 * (skin_mean / skin_spread) ** 2
    log_ratio = (square * values + linear) * values + (constant + math.log(flaw_spread / skin_spread))
    return np.asarray(prior / (prior + (1 - prior) * np.exp(np.clip(log_ratio, -30, 30))))


def _log_likelihood(values: Floats, prior: Floats, gaussians: Gaussians) -> float:
    """The mean logarithm of eq. 5."""
    skin, flaw = (np.exp(np.maximum(gaussians.log_density(values, which), -60)) for which in (0, 1))
    return float(np.log(skin + prior * (flaw - skin) + 1e-30).mean())


def _maximised(values: Floats, posterior: Floats) -> Gaussians:
    """The M step: each class's weight, mean and deviation under ``posterior`` (eqs. 24 and 25)."""
    classes = []
    for membership in (1 - posterior, posterior):
        total = float(membership.sum()) + 1e-6
        mean = float((membership * values).sum()) / total
        variance = float((membership * (values - mean) ** 2).sum()) / total
        classes.append((min(max(total / values.size, 1e-4), 1 - 1e-4), mean, max(variance**0.5, _LEAST_DEVIATION)))
    skin, flaw = classes
    return Gaussians((skin[0], flaw[0]), (skin[1], flaw[1]), (skin[2], flaw[2]))
