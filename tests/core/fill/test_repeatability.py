"""The same input and seed give the same pixels, whatever other threads are doing."""

import threading
from concurrent.futures import ThreadPoolExecutor

import cv2
import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from material import OLD_FACE
from mien.aging.ageing import Ageing
from mien.aging.face_choice import largest_face_skin
from mien.fill import FillSettings
from mien.fill.method import Limits, fill_and_explain
from mien.imaging import read_photo
from mien.imaging.compiled import small_matrices
from mien.progress import silent
from mien.retouch import retouch
from mien_resources import SAMPLE_TEXTURES


def blas_threads():
    return {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}


@pytest.fixture(autouse=True)
def threaded_blas():
    with small_matrices():  # Loads every BLAS, so that the limit below reaches them all.
        pass
    with threadpool_limits(2, "blas"):
        if blas_threads() != {2}:
            pytest.skip("this BLAS's threads cannot be set")
        yield


def test_the_limit_holds_until_the_last_user_leaves():
    first, second = small_matrices(), small_matrices()
    first.__enter__()
    second.__enter__()
    first.__exit__(None, None, None)
    meanwhile = blas_threads()
    second.__exit__(None, None, None)
    assert (meanwhile, blas_threads()) == ({1}, {2})


def test_the_limit_works_from_any_thread():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(small_matrices()(blas_threads)).result() == {1}
    assert blas_threads() == {2}


def test_a_fill_is_the_same_on_another_thread_or_when_another_ends_during_it():
    pixels = read_photo(SAMPLE_TEXTURES[1]).pixels[:320, :320].copy()
    hole, settings = np.pad(np.ones((88, 88), bool), 116), FillSettings(kernel="mixture", result="mean")

    def results(progress):
        change, _, inference = fill_and_explain(pixels, hole, settings, progress, Limits())
        return change.apply(pixels), inference.learnt.covariance.table

    alone = results(silent)
    entered, leave = threading.Event(), threading.Event()

    def other_work():
        with small_matrices():
            entered.set()
            leave.wait(60)

    with ThreadPoolExecutor(1) as pool:
        other = pool.submit(other_work)
        entered.wait(60)

        def end_the_other(_share):
            leave.set()
            other.result()

        overlapped = results(end_the_other)
        on_worker = pool.submit(results, silent).result()
    for again in (overlapped, on_worker):
        for first, second in zip(alone, again, strict=True):
            np.testing.assert_array_equal(first, second)


def test_retouch_and_ageing_are_the_same_beside_a_fill():
    pixels = cv2.resize(read_photo(OLD_FACE).pixels, None, fx=0.5, fy=0.5)

    def results():
        ageing = Ageing(pixels, largest_face_skin(pixels), [0])
        donor = ageing.generated_donors[0]
        # The float planes show a difference that rounding to pixels would nearly always hide.
        return retouch(pixels).apply(pixels), donor.wrinkles, donor.lines, *ageing._moves

    alone = results()
    with small_matrices():
        beside = results()
    for first, second in zip(alone, beside, strict=True):
        np.testing.assert_array_equal(first, second)
