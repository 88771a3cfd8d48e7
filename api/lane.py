"""Runs readings in the order they came, on few threads.

Most take a millisecond. Given a thread each, they would spend much of it handing over Python's lock, and
some would wait far longer than others.
"""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from starlette.concurrency import run_in_threadpool

PATIENCE_SECONDS = 0.08

T = TypeVar("T")

_LANE = ThreadPoolExecutor(2, "asfiled-reading")


async def in_turn(work: Callable[[], T]) -> T:
    """If slow work holds the lane up, take a thread of the general pool instead."""
    job = _LANE.submit(work)
    waiting = asyncio.wrap_future(job)
    done, _ = await asyncio.wait([waiting], timeout=PATIENCE_SECONDS)
    return await (run_in_threadpool(work) if not done and job.cancel() else waiting)
