"""Starting and ending worker processes, here or over ssh.

Each holds the end of a pipe from its parent as standard input, and ends when that closes. So none
outlives the run, however the run ends.
"""

import os
import shlex
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import TypeAlias

import psutil

Process: TypeAlias = subprocess.Popen[bytes]

#: There is a worker for each core already, so numerical libraries get one thread unless told.
ONE_THREAD = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"
)
SSH_OPTIONS = [
    "BatchMode=yes",
    "StrictHostKeyChecking=accept-new",
    "ConnectTimeout=15",
    "ExitOnForwardFailure=yes",
    # A host that falls silent loses its tunnel, and its tasks go to the others.
    "ServerAliveInterval=10",
    "ServerAliveCountMax=3",
]


def start_worker(port: int, name: str) -> Process:
    threads = {} if ONE_THREAD.keys() & os.environ.keys() else ONE_THREAD
    return _start(_python(f"work({port}, {name!r})"), {**os.environ, **threads})


def start_host(port: int, host: str, count: int) -> Process:
    """Start workers on another host, with a tunnel to the broker like SCOOP's ``--tunnel``."""
    command = shlex.join(_python(f"oversee({port}, {host!r}, {count})"))
    options = [f"-o{option}" for option in SSH_OPTIONS]
    tunnel = f"-R127.0.0.1:{port}:127.0.0.1:{port}"
    remote = f"cd {shlex.quote(str(Path.cwd()))} && exec {command}"
    return _start(["ssh", "-T", "-x", *options, tunnel, "--", host, remote], dict(os.environ))


def _python(call: str) -> list[str]:
    """The user's script is never run again: a worker only gets its module search path."""
    code = f"import sys; sys.path[:] = sys.argv[1:]; import {__package__}.worker as w; w.{call}"
    return [sys.executable, "-u", "-c", code, *map(str, sys.path)]


def _start(command: list[str], environment: dict[str, str]) -> Process:
    # Output goes to standard error, and the terminal's Ctrl-C to the parent alone.
    return subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=2, env=environment, start_new_session=True
    )


def end(processes: list[Process]) -> None:
    for process in processes:
        if process.poll() is None:
            kill_with_descendants(process.pid)
    for process in processes:
        process.communicate()


def kill_with_descendants(pid: int) -> None:
    """An objective may have started programs of its own."""
    with suppress(psutil.Error):
        root = psutil.Process(pid)
        family = root.children(recursive=True)
        # The root goes first so that it starts no more, unless it is the one doing this.
        for process in [*family, root] if pid == os.getpid() else [root, *family]:
            with suppress(psutil.Error):
                process.kill()


def is_alive(process: psutil.Process) -> bool:
    with suppress(psutil.NoSuchProcess):
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    return False
