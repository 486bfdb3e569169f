"""Shared by the scripts that run inside QGIS. They report by writing JSON for pytest to judge."""

import contextlib
import faulthandler
import json
import os
import sqlite3
import sys
import time
import traceback
from pathlib import Path

from qgis.PyQt.QtCore import QCoreApplication

WORK = Path(os.environ["SSP_WORK"])
SAMPLE = Path(os.environ["SSP_SAMPLE"])
PEORIA, CHAMPAIGN = json.loads(os.environ["SSP_ENDS"])
PATIENCE = int(os.environ.get("SSP_PATIENCE", "300"))
"""Seconds without progress after which a scenario counts as stuck, as on a modal dialog."""
ODD_NAMES = json.loads(os.environ["SSP_ODD_NAMES"])


def forbid(*packages):
    """Make packages unimportable."""
    for name in list(sys.modules):
        if name.split(".")[0] in packages:
            sys.modules[name] = None
    sys.modules.update(dict.fromkeys(packages))


def be_patient():
    """Count the seconds anew, so that a long scenario on a busy machine is not taken for stuck."""
    faulthandler.dump_traceback_later(PATIENCE, exit=True, file=sys.__stderr__)


def wait(condition):
    be_patient()
    deadline = time.monotonic() + 0.8 * PATIENCE
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError
        QCoreApplication.processEvents()
        time.sleep(0.005)


def stored(path, query):
    with contextlib.closing(sqlite3.connect(path)) as file:
        return file.execute(query).fetchall()


def run(*scenarios, then=lambda: os._exit(0)):
    """Run each scenario, and store what it saw, or its traceback, under its name."""
    faulthandler.enable(sys.__stderr__)
    seen = {"uncaught": []}
    sys.excepthook = lambda *error: seen["uncaught"].append(
        "".join(traceback.format_exception(*error))
    )
    for scenario in scenarios:
        be_patient()
        try:
            seen[scenario.__name__] = scenario()
        except Exception:
            seen[scenario.__name__] = {"crashed": traceback.format_exc()}
        (WORK / "seen.json").write_text(json.dumps(seen, default=str))
    then()
