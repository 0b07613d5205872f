"""The program of a worker process: takes calls on its standard input, and answers each."""

import contextlib
import os
import pickle
import sys
import threading
import time
from typing import Any

import psutil

from ...garbage import collect_seldom

_RUN_CHECK_S = 0.5


def serve(run_id: int) -> None:
    """Ends with the process ``run_id``. In a Windows venv that is not its parent: a launcher stands between."""
    collect_seldom()
    # The pipes move out of the way, so that whatever a method prints or reads cannot garble them.
    calls, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr  # which escapes what its encoding lacks, rather than fail
    threading.Thread(target=_end_with, args=(run_id,), daemon=True).start()
    paths = pickle.load(calls)
    sys.path[:] = [*paths, *(path for path in sys.path if path not in paths)]
    from .payload import pack

    held: dict[str, Any] = {}
    while True:
        try:
            function, keys, payloads, dropped, arguments = pickle.load(calls)
        except EOFError:
            return
        for key in dropped:
            held.pop(key, None)
        try:
            held |= {key: pickle.loads(payload) for key, payload in payloads.items()}
            answer = pack((True, function(*(held[key] for key in keys), *arguments)))
        except Exception as error:
            answer = pickle.dumps((False, f"{type(error).__name__}: {error}"))
        sys.stdout.flush()
        try:
            pickle.dump(answer, answers)
            answers.flush()
        except OSError:  # the run was killed; Windows does not call that a broken pipe
            os._exit(0)


def kill_family(process: psutil.Process) -> None:
    with contextlib.suppress(psutil.Error):
        for member in [*process.children(recursive=True), process]:
            with contextlib.suppress(psutil.Error):
                member.kill()


def _end_with(run_id: int) -> None:
    with contextlib.suppress(psutil.Error):
        run = psutil.Process(run_id)
        while run.is_running() and run.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_RUN_CHECK_S)
    kill_family(psutil.Process())
