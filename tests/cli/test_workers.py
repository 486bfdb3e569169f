"""Local processes never outlive the command."""

import contextlib
import os
import signal
import subprocess
import sys
import time

import pytest
from helpers import PLACES

PAIRS = "--origins", "NAME LIKE 'Peo%'", "--destinations", "NAME LIKE 'Cham%'"


@pytest.mark.slow
def test_more_jobs_than_windows_can_wait_for(cli):
    assert cli("matrix", PLACES, *PAIRS, "-o", "a.csv", "--jobs", 62)[0] == 0


ENDLESS = """
import os, sys, time
from ssp_gis.cli.main import main
from ssp_gis.core.questions.planner import Planner

def endless(*_):
    open(f"{os.getpid()}.busy", "w").close()
    time.sleep(3600)

Planner.matrix_row = endless
if __name__ == "__main__":
    sys.exit(main())
"""


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("how", ["kill", "terminate", "Ctrl-C twice", "kill a worker"])
@pytest.mark.slow
def test_no_worker_outlives_the_command(tmp_path, how):
    (tmp_path / "endless.py").write_text(ENDLESS)
    command = [sys.executable, "endless.py", "matrix", PLACES, *PAIRS, "-o", "a.csv", "--jobs", "2"]
    with subprocess.Popen(
        command,
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as parent:
        try:
            while not (busy := list(tmp_path.glob("*.busy"))) and parent.poll() is None:
                time.sleep(0.05)
            if how == "Ctrl-C twice":
                os.killpg(parent.pid, signal.SIGINT)
                time.sleep(0.01)
                os.killpg(parent.pid, signal.SIGINT)
            elif how == "kill a worker":
                os.kill(int(busy[0].stem), signal.SIGKILL)
            else:
                getattr(parent, how)()
            # Every child holds this pipe open, so it ends only when the last of them has.
            err = parent.communicate(timeout=120)[1].decode()
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(parent.pid, signal.SIGKILL)
    assert "Traceback" not in err and not (tmp_path / "a.csv").exists()
    assert parent.returncode == {"kill": -9, "kill a worker": 2}.get(how, 130)
