"""A service of a command's own, on a store that is deleted afterwards."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from service.hosting.serve import LISTENING, CannotServe, serve
from service.runtime.failure import Failure
from service.runtime.settings import Settings

_REFUSED = "refused: "


@contextmanager
def temporary_service(port: int = 0) -> Iterator[str]:
    """Yields the service's URL. The user's STEADYTRACK_* variables do not reach it."""
    environment = {k: v for k, v in os.environ.items() if not k.upper().startswith("STEADYTRACK_")}
    # -P and this path make the child run this very package, whatever the working folder holds.
    home = str(Path(__file__).resolve().parents[2])
    program = (
        f"import sys; sys.path.insert(0, {home!r}); from {__name__} import _serve; _serve({port})"
    )
    with subprocess.Popen(
        [sys.executable, "-P", "-c", program],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=environment,
        text=True,
        start_new_session=True,
    ) as child:
        try:
            line = next(iter(child.stdout or ()), "").strip()
            if not line.startswith(LISTENING):
                raise Failure(line.removeprefix(_REFUSED) or "the temporary service did not start")
            yield line.removeprefix(LISTENING)
        finally:
            child.terminate()
            child.wait()


def _serve(port: int) -> None:
    def stop_with_parent() -> None:
        os.read(sys.stdin.fileno(), 1)  # returns when the parent ends, even by kill -9
        os.kill(os.getpid(), signal.SIGTERM)

    threading.Thread(target=stop_with_parent, daemon=True).start()
    folder = Path(tempfile.mkdtemp(prefix="steadytrack-"))
    try:
        serve(Settings(port=port, data_dir=folder, log_level="warning"))
    except CannotServe as error:
        print(f"{_REFUSED}{error}", flush=True)
    finally:
        shutil.rmtree(folder, ignore_errors=True)
