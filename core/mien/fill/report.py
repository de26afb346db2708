"""The figures behind a fill."""

from dataclasses import dataclass

import numpy as np
import scipy

from mien.fill.process import Stationary, posterior_variance
from mien.fill.window import Inference
from mien.imaging.arrays import Floats
from mien.imaging.compiled import small_matrices


@dataclass(frozen=True, eq=False)
class Report:
    kernel: str
    seen_spectrum: Floats
    learnt_spectrum: Floats
    """Both are log power, with zero frequency in the middle."""
    costs: tuple[float, ...]
    uncertainty: Floats
    """The posterior's standard deviation, as a share of the texture's."""


def report_on(inference: Inference) -> Report:
    learnt = inference.learnt
    covariance = learnt.covariance
    spectra = (learnt.periodogram, scipy.fft.fft2(covariance.table).real.clip(0))
    seen, modelled = (np.fft.fftshift(np.log10(spectrum + covariance.noise)) for spectrum in spectra)
    noisy = Stationary(covariance.table, max(covariance.noise, 0.03))  # With less, the solves take many seconds.
    with small_matrices():
        variance = posterior_variance(noisy, inference.known, np.random.default_rng(0), 8)
    return Report(learnt.kernel, seen, modelled, learnt.costs, np.sqrt(variance))
