"""Five walks of 1,000 random actions in the window, with a watch for crashes, hangs and staleness.

`python -m tests.benchmarks.random_walk SEED ACTIONS` takes another walk.
"""

import faulthandler
import gc
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from unittest import mock

_AT_A_TIME = 250


def main(data):
    def is_clean(seed):
        command = [sys.executable, "-m", __name__, str(seed), "1000"]
        ended = subprocess.run(command, check=False, capture_output=True, text=True)
        print(ended.stdout, ended.stderr * bool(ended.returncode), sep="", flush=True)
        return ended.returncode == 0

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        clean = sum(pool.map(is_clean, range(1, 6)))
    print(f"{clean} of 5 walks of 1,000 actions met no crash, hang or stale result")


def walk(folder, seed, actions):
    from PySide6.QtCore import QSettings, Qt, qInstallMessageHandler
    from PySide6.QtWidgets import QApplication

    from tests.ui.walk import Walk

    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    application = QApplication([])
    application.setOrganizationName("wallwise-tests")
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(folder))
    QSettings().setValue("folder", str(folder))
    qInstallMessageHandler(lambda kind, where, text: "This plugin" in text or print(text))
    gc.disable()
    user, told = Walk(folder, seed), 0
    gc.freeze()  # Or each collection would search the libraries too.
    for done in range(0, actions, _AT_A_TIME):
        faulthandler.dump_traceback_later(1200, exit=True)  # The GUI thread itself may hang.
        user.run(min(_AT_A_TIME, actions - done))
        print(*user.faults[told:], sep="\n\n", end="\n" * (len(user.faults) > told), flush=True)
        told = len(user.faults)
        print(f"{done + _AT_A_TIME:,} actions, {time.process_time():.0f} s", file=sys.stderr)
    user.leave()
    faulthandler.cancel_dump_traceback_later()
    print(", ".join(f"{kind} {number:,}" for kind, number in sorted(user.done.items())))
    print(f"{len(user.commands)} different commands; {time.process_time():.0f} s of CPU")
    print(f"{actions:,} actions from seed {seed}: {len(user.faults)} faults")
    return len(user.faults)


if __name__ == "__main__":
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # As main.py.
    faulthandler.enable()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        own = dict.fromkeys(
            ("user_log_path", "user_state_path", "user_config_path"), lambda *_, **__: Path(name)
        )
        with (
            mock.patch.multiple("platformdirs", **own),
            mock.patch("PySide6.QtGui.QDesktopServices.openUrl"),
        ):
            faults = walk(Path(name), *map(int, sys.argv[1:]))
    sys.exit(bool(faults))
