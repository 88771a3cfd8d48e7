import asyncio
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier, Event

import pytest

from asfiled.api.lane import in_turn
from asfiled.api.memo import Memo


def test_a_memo_keeps_within_its_weight_by_dropping_what_was_used_longest_ago():
    memo = Memo(5, len)
    for word in ("ab", "cd", "ab", "ef"):
        memo.get(word, word.upper)

    assert (memo.kept(), memo.weight) == ({"ab": "AB", "ef": "EF"}, 4)


def test_threads_that_ask_at_once_share_one_computation():
    memo, started, go = Memo(1), Event(), Event()

    def slow():
        started.set()
        go.wait(30)
        return "first"

    with ThreadPoolExecutor(2) as pool:
        first = pool.submit(memo.get, "key", slow)
        started.wait(30)
        second = pool.submit(memo.get, "key", lambda: "second")
        go.set()

    assert first.result() == second.result() == "first"


def test_a_failure_is_not_kept():
    memo = Memo(1)
    with pytest.raises(ZeroDivisionError):
        memo.get("key", lambda: 1 / 0)

    assert memo.get("key", lambda: 1) == 1


def test_slow_readings_do_not_shut_out_the_rest():
    together = Barrier(6, timeout=30)

    async def read_all():
        return await asyncio.gather(*(in_turn(together.wait) for _ in range(6)))

    with ThreadPoolExecutor(1) as own_loop:
        assert sorted(own_loop.submit(asyncio.run, read_all()).result()) == list(range(6))
