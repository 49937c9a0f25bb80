"""Having the main thread do a step for a worker. Layouts and projects belong to it."""

from __future__ import annotations

from concurrent.futures import Future, wait
from functools import cache
from typing import Any, Callable, TypeVar

from qgis.PyQt.QtCore import QCoreApplication, QObject, Qt, QThread, pyqtSignal, pyqtSlot

Result = TypeVar("Result")


class _Errands(QObject):
    asked = pyqtSignal(object)

    @pyqtSlot(object)
    def run(self, errand: Callable[[], None]) -> None:
        errand()


@cache
def _errands() -> _Errands:
    errands = _Errands()
    errands.moveToThread(QCoreApplication.instance().thread())
    errands.asked.connect(errands.run, Qt.ConnectionType.QueuedConnection)
    return errands


def post(step: Callable[[], Any]) -> Future[Any]:
    """Start a step on the main thread. Only there does this wait for it."""
    future: Future[Any] = Future()

    def errand() -> None:
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(step())
            except Exception as error:  # noqa: BLE001 - it is raised again on the worker
                future.set_exception(error)

    if QThread.currentThread() == QCoreApplication.instance().thread():
        errand()
    else:
        _errands().asked.emit(errand)
    return future


def on_main_thread(step: Callable[[], Result], check_cancelled: Callable[[], None]) -> Result:
    """Wait for a step. A closing QGIS waits for its workers instead, so cancelling ends the wait."""
    check_cancelled()
    future = post(step)
    while not wait([future], 0.05).done:
        try:
            check_cancelled()
        except BaseException:
            if future.cancel():
                raise
    return future.result()
