"""Runs whole processes and measures them. Shared by the benchmarks."""

from __future__ import annotations

import os
import platform
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parent.parent
FTX = Path(sys.executable).with_name("ftx")


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output: str | None  # None if it failed or ran out of time


def run(*command: str | Path, limit: float = 600) -> Run:
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        timer = threading.Timer(limit, process.kill)
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = status
        timer.cancel()
        output.seek(0)
        return Run(seconds, usage.ru_maxrss / 1024, None if status else output.read())


def side_by_side(commands: Sequence[Sequence[str | Path]], repeats: int) -> list[Run]:
    """Each command's median run. They take turns, so that a busy spell hits all alike."""
    rounds = [[run(*command) for command in commands] for _ in range(repeats)]
    return [
        sorted(runs, key=lambda r: r.seconds)[repeats // 2] for runs in zip(*rounds, strict=True)
    ]


def shared() -> Path:
    folder = Path(os.environ.get("FTX_CORPUS", ROOT.parent / "shared"))
    if not (folder / "corpus").is_dir():
        print("skipped: the corpus of real models is absent; FTX_CORPUS names its folder")
        raise SystemExit(0)
    return folder


def machine() -> str:
    return f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"


def verdict(claim: str, holds: bool) -> bool:
    print(f"{'met   ' if holds else 'MISSED'}  {claim}")
    return holds
