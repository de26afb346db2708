import threading

import numba

from mien_app.compiling import is_compiling


def test_the_status_bar_says_why_a_job_waits_for_the_compiler_and_only_then(user):
    status, released = user.window.studio.status, threading.Event()
    user.window.studio.warms_up = True
    user.tab.come_to_front()
    user.settle()
    user.qtbot.waitUntil(lambda: not is_compiling())
    user.jobs.start("slow", lambda _: released.wait(30))
    user.qtbot.wait(600)
    assert status.compiling.isHidden()
    user.jobs.start("first use", lambda _: numba.njit(lambda number: number + 1)(1))
    user.qtbot.waitUntil(status.compiling.isVisible)
    user.qtbot.waitUntil(status.compiling.isHidden, timeout=20_000)
    released.set()


def test_a_message_that_does_not_fit_is_whole_in_its_tooltip(user):
    status = user.window.studio.status
    status.notify("<b>" + "long " * 100)
    user.qtbot.waitUntil(lambda: status.message.toolTip().count("long") == 100)
    assert "<b>" not in status.message.toolTip()
    status.notify("Short")
    user.qtbot.waitUntil(lambda: not status.message.toolTip())
