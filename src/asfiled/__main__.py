"""The `asfiled` program, also run as `python -m asfiled`."""

import atexit
import gc
import os
import sys


def run() -> None:
    # A command builds many objects and drops few: looking for garbage often would cost a fifth of its time.
    gc.set_threshold(500_000)
    # No formula multiplies matrices, and starting numpy's threads takes longer than most formulas do.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Registered first, so that it runs after every other handler.
    atexit.register(_exit_at_once, outcome := list[int]())
    from asfiled.cli.main import main

    try:
        main()
    except SystemExit as end:
        if isinstance(end.code, int):
            outcome.append(end.code)
        raise


def _exit_at_once(outcome: list[int]) -> None:
    """End a command that has its exit code. Python would first take its objects apart, one by one."""
    if outcome:
        for stream in filter(None, (sys.stdout, sys.stderr)):
            stream.flush()
        os._exit(outcome[0])


if __name__ == "__main__":
    run()
