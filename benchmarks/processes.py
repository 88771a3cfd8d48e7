"""Times whole processes side by side."""

import compileall
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

Command = Sequence[object]


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    said: str = ""
    processor: float = 0
    """Seconds of processor time, which other work on the machine hardly changes."""


def asfiled(*args: object) -> Command:
    return [sys.executable, "-m", "asfiled", *args]


def run(command: Command, *, allowed: Sequence[int] = (0,)) -> Cost:
    """Run a command to its end, and return its wall time and peak memory."""
    start = time.perf_counter()
    with subprocess.Popen(
        list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    ) as process:
        assert process.stderr
        said = process.stderr.read().decode()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in allowed:
        raise SystemExit(f"{' '.join(map(str, command))} failed:\n{said}")
    return Cost(
        time.perf_counter() - start,
        usage.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10),
        said,
        usage.ru_utime + usage.ru_stime,
    )


def side_by_side(*commands: Command, rounds: int, before: Callable[[], object] = lambda: None) -> list[Cost]:
    """Run the commands in turn, once to warm up and then for some rounds; return each one's median cost."""
    costs: list[list[Cost]] = [[] for _ in commands]
    for _ in range(rounds + 1):
        for own, command in zip(costs, commands, strict=True):
            before()
            own.append(run(command))
    return [
        Cost(statistics.median(c.seconds for c in own[1:]), statistics.median(c.megabytes for c in own[1:]))
        for own in costs
    ]


def compile_package() -> None:
    """Compile asfiled as pip does when it installs a wheel, and has done for pandas."""
    spec = find_spec("asfiled")
    assert spec and spec.origin
    package = Path(spec.origin).parent
    for folder in (package, *filter(Path.is_dir, package.iterdir())):
        compileall.compile_dir(f"{folder}/", quiet=1)
