"""A cache of bounded weight that threads share."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from threading import Lock
from typing import Generic, TypeVar

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")


class Memo(Generic[K, V]):
    """Drops what was used longest ago. Threads that ask for one thing at once wait for one computation."""

    def __init__(self, capacity: int, weigh: Callable[[V], int] = lambda value: 1) -> None:
        self._capacity, self._weigh = capacity, weigh
        self._lock = Lock()
        self._kept: OrderedDict[K, tuple[V, int]] = OrderedDict()
        self._under_way: dict[K, Future[V]] = {}
        self.weight = 0

    def get(self, key: K, compute: Callable[[], V]) -> V:
        with self._lock:
            if key in self._kept:
                self._kept.move_to_end(key)
                return self._kept[key][0]
            if (others := self._under_way.get(key)) is None:
                ours = self._under_way[key] = Future()
        if others:
            return others.result()
        try:
            value = compute()
            self._keep(key, value)
            ours.set_result(value)
            return value
        except BaseException as error:
            ours.set_exception(error)
            raise
        finally:
            with self._lock:
                del self._under_way[key]

    def kept(self) -> dict[K, V]:
        with self._lock:
            return {key: value for key, (value, _) in self._kept.items()}

    def forget(self, outdated: Callable[[K], bool]) -> None:
        with self._lock:
            for key in list(filter(outdated, self._kept)):
                self.weight -= self._kept.pop(key)[1]

    def _keep(self, key: K, value: V) -> None:
        """The newest stays even if it alone is too heavy: its next page is about to be asked for."""
        with self._lock:
            self._kept[key] = value, self._weigh(value)
            self.weight += self._kept[key][1]
            while self.weight > self._capacity and len(self._kept) > 1:
                self.weight -= self._kept.popitem(last=False)[1][1]
