"""Learns a texture's covariance from the known pixels of one plane."""

from dataclasses import dataclass
from functools import partial
from typing import Protocol

import numpy as np
import scipy

from mien.fill.kernels import Kernel, MixtureKernel, ProductKernel
from mien.fill.likelihood import Whittle, grid_likelihood
from mien.fill.process import Covariance, Kronecker, Stationary, posterior_mean
from mien.imaging.arrays import Floats, Mask
from mien.imaging.planes import dilated, distance_transform
from mien.progress import Progress, span

KERNELS = ("auto", "smp", "mixture", "empirical")
STARTS = ("fourier", "nyquist")

# A random start is the best of this many draws.
_NYQUIST_DRAWS = 150
# L-BFGS iterations on the Whittle likelihood from each kind of start. A random one has much farther to go.
_FOURIER_ITERATIONS, _NYQUIST_ITERATIONS = 36, 150
# Further iterations on the thesis's likelihood, for its own kernel. Each takes a solve, so there are few.
_REFINING_ITERATIONS = 20
# Noise variances, as shares of the plane's. Less noise follows the known pixels more closely, but slows every solve.
_LEAST_NOISE = 2e-3
_EMPIRICAL_NOISE = 0.03
_START_LOG_NOISE = -3
# How far a parameter may move from its start, which keeps every exponential finite.
_MOST_MOVE = 9
# In pixels: the ramp of the taper at the edge of what is known. A hard edge leaks power across the spectrum.
_TAPER_WIDTH = 3
# In pixels: the band round the hole on which kernels are compared. A wider one leaves less to predict it from.
_HELD_OUT_WIDTH = 4
# Another kernel must beat the blend by this much, since a few hundred held-out pixels judge only roughly.
_CLEAR_WIN = 0.75


class _Cost(Protocol):
    """A negative log likelihood, which returns its value and its gradient."""

    def __call__(self, parameters: Floats, /) -> tuple[float, Floats]: ...


@dataclass(frozen=True, eq=False)
class Learnt:
    """A covariance that was learnt from a plane, with the name of its kernel and the periodogram it was fitted to."""

    kernel: str
    covariance: Covariance
    periodogram: Floats
    costs: tuple[float, ...]
    """The negative log likelihood of a pixel at each iteration; none for the empirical kernel."""


def learn(plane: Floats, known: Mask, kernel: str, start: str, rng: np.random.Generator, progress: Progress) -> Learnt:
    """Fit one of ``KERNELS`` to a (height, width) ``plane`` of zero mean and unit variance where it is ``known``."""
    whittle = Whittle(plane, _taper(known))
    if kernel == "empirical":
        return Learnt(kernel, _empirical(whittle), whittle.periodogram, ())
    found = []
    if kernel in ("auto", "mixture"):
        mixture = MixtureKernel()
        parameters, costs = _fitted(mixture, whittle, start, rng, span(progress, 0, 0.4))
        covariance = Stationary(mixture.table(parameters[:-1], plane.shape)[0], float(np.exp(parameters[-1])))
        found.append(Learnt("mixture", covariance, whittle.periodogram, costs))
    if kernel in ("auto", "smp"):
        product = ProductKernel()
        parameters, costs = _fitted(product, Whittle(plane, known), start, rng, span(progress, 0.4, 0.6))
        if kernel == "smp":  # In a blend, refining costs time and gains nothing; docs/fill.md has the figures.
            exact = partial(grid_likelihood, product, plane=plane, known=known, tolerance=2e-2)
            parameters, _ = _minimised(exact, parameters, _REFINING_ITERATIONS, span(progress, 0.6, 0.8))
        (down, _), (across, _) = product.factors(parameters[:-1], plane.shape)
        found.append(Learnt("smp", Kronecker(down, across, float(np.exp(parameters[-1]))), whittle.periodogram, costs))
    return _chosen(found, whittle, plane, known) if kernel == "auto" else found[0]


def _taper(known: Mask) -> Floats:
    """A window that is 0 in the hole and rises to 1 away from it and from the border."""
    return np.asarray(np.minimum(distance_transform(np.pad(known, 1))[1:-1, 1:-1] / _TAPER_WIDTH, 1))


def _empirical(whittle: Whittle) -> Stationary:
    """The plane's own autocovariance, which is the inverse transform of its periodogram."""
    return Stationary(scipy.fft.ifft2(whittle.periodogram).real, _EMPIRICAL_NOISE)


def _fitted(
    kernel: Kernel, whittle: Whittle, start: str, rng: np.random.Generator, progress: Progress
) -> tuple[Floats, tuple[float, ...]]:
    """Fit a kernel by the Whittle likelihood. Returns its parameters, ending with the log noise, and the costs."""
    cost = partial(whittle, kernel)
    if start == "fourier":
        return _minimised(
            cost, np.r_[kernel.fourier_start(whittle.periodogram), _START_LOG_NOISE], _FOURIER_ITERATIONS, progress
        )
    shape = tuple(side // 2 for side in whittle.periodogram.shape)
    draws = (np.r_[kernel.nyquist_start(shape, rng), _START_LOG_NOISE] for _ in range(_NYQUIST_DRAWS))
    return _minimised(cost, min(draws, key=lambda draw: cost(draw)[0]), _NYQUIST_ITERATIONS, progress)


def _minimised(cost: _Cost, start: Floats, iterations: int, progress: Progress) -> tuple[Floats, tuple[float, ...]]:
    """Minimise by L-BFGS-B. Returns the parameters, and the least cost so far at each evaluation."""
    costs: list[float] = []

    def objective(parameters: Floats) -> tuple[float, Floats]:
        progress(min(len(costs) / iterations, 1))
        value, gradient = cost(parameters)
        costs.append(min([value, *costs[-1:]]))
        return 100 * value, 100 * gradient

    bounds = [(value - _MOST_MOVE, value + _MOST_MOVE) for value in start[:-1]] + [(np.log(_LEAST_NOISE), 1)]
    result = scipy.optimize.minimize(
        objective, start, jac=True, method="L-BFGS-B", bounds=bounds, options={"maxiter": iterations}
    )
    return result.x, tuple(costs)


def _chosen(fitted: list[Learnt], whittle: Whittle, plane: Floats, known: Mask) -> Learnt:
    """A blend of the kernels, unless one clearly predicts the pixels round the hole better from those further out."""
    tables, noise = [each.covariance.table for each in fitted], np.mean([each.covariance.noise for each in fitted])
    blend = Stationary(np.mean(tables, axis=0), float(noise))
    held_out = dilated(~known, _HELD_OUT_WIDTH) & known
    rest = known & ~held_out

    def error(covariance: Covariance) -> float:
        # With some noise the solve is many times quicker.
        covariance = Stationary(covariance.table, max(covariance.noise, 2 * _EMPIRICAL_NOISE))
        return float(np.square(posterior_mean(covariance, plane[None], rest, 8e-2)[0] - plane)[held_out].sum())

    if rest.sum() > held_out.sum():
        rivals = [(error(each.covariance), each) for each in fitted]
        empirical = Learnt("empirical", _empirical(whittle), whittle.periodogram, ())
        rivals.append((error(_empirical(Whittle(plane, _taper(rest)))), empirical))
        least, winner = min(rivals, key=lambda rival: rival[0])
        if least < _CLEAR_WIN * error(blend):
            return winner
    # One step of EM: the picture as the blend completes it shows lags that the known pixels alone cannot.
    completed = np.where(known, plane, posterior_mean(blend, plane[None], known, 2e-2)[0])
    again = _empirical(Whittle(completed, np.outer(*(np.hanning(side + 2)[1:-1] ** 0.3 for side in plane.shape))))
    return Learnt(
        "blend", Stationary((blend.table + again.table) / 2, blend.noise), whittle.periodogram, fitted[0].costs
    )
