"""Reads many workbooks at once, a process for each core.

loky starts fresh interpreters that never import the caller's script. So this is safe on Windows, in a
server's thread, and in a script with no main guard.
"""

import gc
from collections.abc import Iterator, Sequence
from itertools import repeat
from multiprocessing import current_process
from pathlib import Path

from loky import ProcessPoolExecutor, cpu_count

from asfiled.domain.errors import Refusal
from asfiled.domain.imports import Filing
from asfiled.formats.files import Source
from asfiled.formats.filings.crt.workbook import read_workbook
from asfiled.formats.tables.grid import read_grids
from asfiled.language import current_language, using_language

_MOST_PROCESSES = 4
"""Each takes about 60 MB, and with more than this the recording would take longer than the reading."""

_GARBAGE_THRESHOLD = 1_000_000
"""Collecting garbage while a workbook's cells pile up would take a quarter of the time."""


def read_workbooks(files: Sequence[Path | Source]) -> Iterator[Filing | None]:
    """Yield each file's filing in order, or None if it is no sound reporting workbook."""
    workers = min(cpu_count(), _MOST_PROCESSES)
    with ProcessPoolExecutor(workers, initializer=gc.set_threshold, initargs=(_GARBAGE_THRESHOLD,)) as pool:
        yield from pool.map(_read, files, repeat(current_language()))


def _read(file: Path | Source, lang: str) -> Filing | None:
    try:
        with using_language(lang):
            source = file if isinstance(file, Source) else Source.from_path(file)
            return read_workbook(source, read_grids(source))
    except Refusal:
        return None
    finally:
        gc.collect(0)  # A workbook's sheets refer to one another, so nothing else would free them soon.


def has_cores_to_spare() -> bool:
    """Tell whether there are several cores, and this process may start others: a pool's worker may not."""
    return bool(cpu_count() > 1) and not current_process().daemon
