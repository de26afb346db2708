import os
import time

import numba
import pytest

from mien_app.compiling import compiling_ahead


@pytest.mark.skipif(os.cpu_count() < 2, reason="one core compiles alone")
def test_a_second_process_starts_only_once_something_compiles(tmp_path, monkeypatch):
    sign = tmp_path / "sign"
    (tmp_path / "ahead.py").write_text(f"def work():\n    open({str(sign)!r}, 'w').close()\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with compiling_ahead(__import__("ahead").work):
        time.sleep(0.5)
        assert not sign.exists()
        numba.njit(lambda number: number + 1)(1)
        deadline = time.monotonic() + 30
        while not sign.exists() and time.monotonic() < deadline:
            time.sleep(0.02)
    assert sign.exists()
