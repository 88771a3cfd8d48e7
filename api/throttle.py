"""Limits failed sign-ins from each address."""

from time import monotonic

from asfiled.api.errors import TooManyTries

TRIES = 10
SECONDS = 60
_ADDRESSES_KEPT = 10_000


class Throttle:
    """Counts in this process's memory, so that a stranger's requests never write to the store."""

    def __init__(self) -> None:
        self._failures: dict[str, list[float]] = {}

    def check(self, address: str) -> None:
        times = self._failures.get(address, [])
        if len(times) >= TRIES and times[0] > monotonic() - SECONDS:
            raise TooManyTries("Too many sign-ins from your address have failed.", "Try again in a minute.")

    def failed(self, address: str) -> None:
        if len(self._failures) >= _ADDRESSES_KEPT:
            self._failures = dict(list(self._failures.items())[_ADDRESSES_KEPT // 2 :])
        self._failures[address] = [*self._failures.pop(address, []), monotonic()][-TRIES:]
