"""The `asfiled` program, also run as `python -m asfiled`."""

import gc
import os


def run() -> None:
    # A command builds many objects and drops few: looking for garbage often would cost a fifth of its time.
    gc.set_threshold(500_000)
    # No formula multiplies matrices, and starting numpy's threads takes longer than most formulas do.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from asfiled.cli.main import main

    try:
        main()
    finally:
        gc.freeze()


if __name__ == "__main__":
    run()
