from functools import partial

import numpy as np
import pytest

from mien.fill import process
from mien.fill.kernels import MixtureKernel, ProductKernel
from mien.fill.likelihood import Whittle, grid_likelihood
from mien.fill.process import Kronecker, Stationary, posterior_errors, posterior_mean

SHAPE, NOISE = (7, 9), 0.2
PLANE = np.random.default_rng(1).standard_normal(SHAPE)
KNOWN = np.ones(SHAPE, bool)
KNOWN[2:5, 3:6] = False
WHOLE, PRODUCT, MIXTURE = np.ones(SHAPE, bool), ProductKernel(3), MixtureKernel(4)


def parameters(kernel):
    return np.r_[kernel.nyquist_start(SHAPE, np.random.default_rng(0)), np.log(NOISE)]


def covariance_of(kernel):
    if kernel is PRODUCT:
        return Kronecker(*(factor for factor, _ in kernel.factors(parameters(kernel)[:-1], SHAPE)), NOISE)
    return Stationary(kernel.table(parameters(kernel)[:-1], SHAPE)[0], NOISE)


def dense(kernel):
    """The noisy covariance of every pair of pixels, from the kernel's formula."""
    places = np.indices(SHAPE).reshape(2, -1)
    down, across = (places[:, :, None] - places[:, None])[..., None] / np.reshape(SHAPE, (2, 1, 1, 1))

    def fading(log_width, lag):
        return np.exp(-2 * np.pi**2 * np.exp(2 * log_width) * lag**2)

    if kernel is PRODUCT:
        axes = zip(parameters(kernel)[:-1].reshape(2, 3, -1), (down, across), strict=True)
        matrix = np.prod(
            [(np.exp(w) * fading(s, lag) * np.cos(2 * np.pi * f * lag)).sum(2) for (w, f, s), lag in axes], 0
        )
    else:
        w, fy, sy, fx, sx = parameters(kernel)[:-1].reshape(5, -1)
        matrix = (
            np.exp(w) * fading(sy, down) * fading(sx, across) * np.cos(2 * np.pi * (fy * down + fx * across))
        ).sum(2)
    return matrix + NOISE * np.eye(len(matrix))


def dense_posterior(kernel):
    matrix, seen = dense(kernel), KNOWN.ravel()
    gain = matrix[~seen][:, seen] @ np.linalg.inv(matrix[seen][:, seen])
    return gain @ PLANE[KNOWN], matrix[~seen][:, ~seen] - gain @ matrix[seen][:, ~seen]


def dense_cost(seen):
    matrix = dense(PRODUCT)[seen.ravel()][:, seen.ravel()]
    return (PLANE[seen] @ np.linalg.solve(matrix, PLANE[seen]) + np.linalg.slogdet(matrix)[1]) / (2 * seen.sum())


both = pytest.mark.parametrize("kernel", [PRODUCT, MIXTURE], ids=["product", "mixture"])


@both
def test_the_mean_agrees_with_a_dense_solve(kernel):
    mean = posterior_mean(covariance_of(kernel), PLANE[None], KNOWN, 1e-7)[0]
    np.testing.assert_allclose(mean[~KNOWN], dense_posterior(kernel)[0], atol=1e-5)


@both
def test_the_samples_have_the_dense_covariance(kernel):
    errors = posterior_errors(covariance_of(kernel), KNOWN, np.random.default_rng(0), 6000)[:, ~KNOWN]
    np.testing.assert_allclose(np.cov(errors.T), dense_posterior(kernel)[1], atol=0.07)


def test_the_grid_likelihood_is_exact_on_a_whole_grid_and_close_with_a_hole():
    assert grid_likelihood(PRODUCT, parameters(PRODUCT), PLANE, WHOLE)[0] == pytest.approx(dense_cost(WHOLE))
    assert grid_likelihood(PRODUCT, parameters(PRODUCT), PLANE, KNOWN)[0] == pytest.approx(dense_cost(KNOWN), abs=0.06)


@both
def test_whittle_uses_the_periodogram_that_the_dense_covariance_expects(kernel):
    places, frequencies = np.indices(SHAPE).reshape(2, -1), np.indices((14, 18)).reshape(2, -1) / [[14], [18]]
    transform = np.exp(-2j * np.pi * frequencies.T @ places) * KNOWN.ravel() / np.sqrt(KNOWN.sum())
    expected = np.einsum("fi,ij,fj->f", transform, dense(kernel), transform.conj()).real
    cost = np.mean(np.log(expected) + np.abs(transform @ PLANE.ravel()) ** 2 / expected) / 2
    assert Whittle(PLANE, KNOWN)(kernel, parameters(kernel))[0] == pytest.approx(cost)


@pytest.mark.parametrize(
    ("kernel", "cost"),
    [
        (PRODUCT, partial(Whittle(PLANE, KNOWN), PRODUCT)),
        (MIXTURE, partial(Whittle(PLANE, KNOWN), MIXTURE)),
        (PRODUCT, partial(grid_likelihood, PRODUCT, plane=PLANE, known=KNOWN, tolerance=1e-10)),
    ],
)
def test_gradients_agree_with_finite_differences(kernel, cost):
    at = parameters(kernel)
    expected = [(cost(at + step)[0] - cost(at - step)[0]) / 2e-5 for step in 1e-5 * np.eye(len(at))]
    np.testing.assert_allclose(cost(at)[1], expected, atol=1e-5)


def test_a_solve_that_is_cut_short_stays_tame(monkeypatch):
    monkeypatch.setattr(process, "_MOST_ITERATIONS", 2)
    mean = posterior_mean(Stationary(covariance_of(MIXTURE).table, 1e-6), PLANE[None], KNOWN)
    assert np.abs(mean).max() < 2 * np.abs(PLANE).max()
