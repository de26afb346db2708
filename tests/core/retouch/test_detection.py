import numpy as np
import pytest
import scipy.signal
from sklearn.mixture import GaussianMixture

from material import crease
from mien.retouch import gabor, mixture
from mien.retouch.report import bhattacharyya_distance


@pytest.mark.parametrize("degrees", [0, 45, 90, 112.5])
def test_the_bank_reads_a_creases_depth_and_direction(degrees):
    ridges = gabor.gabor_ridges(crease(degrees=degrees).astype(np.float32), 2.0)
    assert ridges.depth[110, 130] == pytest.approx(0.2, rel=0.05)
    assert np.degrees(ridges.angle[110, 130]) == pytest.approx(degrees)


def test_the_bank_agrees_with_direct_convolution():
    light = np.random.default_rng(0).standard_normal((110, 110)).astype(np.float32)
    y, x = np.mgrid[-32:33, -32:33]
    answers = []
    for angle in np.arange(gabor.ANGLES) * np.pi / gabor.ANGLES:
        along, across = x * np.cos(angle) + y * np.sin(angle), y * np.cos(angle) - x * np.sin(angle)
        envelope, wave = np.exp(-0.5 * (along / 10) ** 2 - 0.5 * (across / 3) ** 2), np.cos(2 * np.pi * across / 12)
        kernel = envelope * (wave - np.average(wave, weights=envelope))
        answers.append(scipy.signal.fftconvolve(light, kernel / -(kernel * np.exp(-(across**2) / 8)).sum(), "valid"))
    found = gabor.gabor_ridges(light, 2.0).depth[32:-32, 32:-32]
    np.testing.assert_allclose(found, np.max(answers, axis=0).clip(0), atol=0.01)


def test_the_plain_mixture_agrees_with_scikit_learn():
    rng = np.random.default_rng(0)
    values = np.concatenate([rng.normal(1, 0.3, 3000), rng.normal(4, 1, 1000)]).astype(np.float32)
    ours = mixture.fit_gaussians(values)
    theirs = GaussianMixture(2, means_init=[[0], [5]], tol=1e-7).fit(values[:, None].astype(float))
    assert ours.means == pytest.approx(theirs.means_.ravel(), rel=0.02)
    assert ours.deviations == pytest.approx(np.sqrt(theirs.covariances_.ravel()), rel=0.03)
    assert ours.weights == pytest.approx(theirs.weights_, abs=0.01)


def test_the_markov_prior_labels_better_than_any_threshold():
    truth = np.zeros((80, 80), bool)
    truth[30:46] = True
    response = (truth * 2.5 + np.random.default_rng(0).standard_normal(truth.shape)).astype(np.float32)
    labelling = mixture.label_flaws(response, np.ones_like(response), np.ones_like(truth))
    best_threshold = min(((response > level) != truth).mean() for level in np.linspace(0, 3, 31))
    assert ((labelling.posterior > 0.5) != truth).mean() < 0.5 * best_threshold
    assert labelling.likelihoods[-1] > labelling.likelihoods[0]


def test_bhattacharyya_distance_of_known_histograms():
    everywhere = np.linspace(0, np.pi, 9000, endpoint=False) + 1e-6
    assert bhattacharyya_distance(everywhere, everywhere) == pytest.approx(0, abs=1e-6)
    assert bhattacharyya_distance(everywhere, everywhere / 2) == pytest.approx(np.log(2) / 2, abs=1e-3)
