"""The figures behind a fill."""

from dataclasses import dataclass

import numpy as np
import scipy

from mien.fill.method import Filling, Way
from mien.fill.process import Stationary, posterior_variance
from mien.fill.window import Inference
from mien.imaging.arrays import Floats
from mien.imaging.compiled import small_matrices

# With less noise variance, or more samples, the solves for the uncertainty take many seconds.
_LEAST_NOISE, _SAMPLES = 0.03, 8


@dataclass(frozen=True, eq=False)
class Figures:
    """What was learnt for a fill: the kernel's name, the spectra, the cost as it was fitted, and the uncertainty."""

    kernel: str
    seen_spectrum: Floats
    learnt_spectrum: Floats
    """Both are log power, with zero frequency in the middle."""
    costs: tuple[float, ...]
    uncertainty: Floats
    """The posterior's standard deviation, as a share of the texture's."""


@dataclass(frozen=True, eq=False)
class Report:
    """How a hole was filled. Only the process has figures."""

    way: Way
    figures: Figures | None


def report_on(filling: Filling) -> Report:
    return Report(filling.way, _figures_of(filling.inference) if filling.inference else None)


def _figures_of(inference: Inference) -> Figures:
    """Compute the spectra and the uncertainty, which takes a few more solves."""
    learnt = inference.learnt
    covariance = learnt.covariance
    spectra = (learnt.periodogram, scipy.fft.fft2(covariance.table).real.clip(0))
    seen, modelled = (np.fft.fftshift(np.log10(spectrum + covariance.noise)) for spectrum in spectra)
    noisy = Stationary(covariance.table, max(covariance.noise, _LEAST_NOISE))
    with small_matrices():
        variance = posterior_variance(noisy, inference.known, np.random.default_rng(0), _SAMPLES)
    return Figures(learnt.kernel, seen, modelled, learnt.costs, np.sqrt(variance))
