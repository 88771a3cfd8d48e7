"""Tells up to which submission two states of an inventory give the same answers."""

from collections.abc import Iterator

from msgspec.structs import astuple, replace

from asfiled.projections.state.inventory import InventoryState
from asfiled.projections.state.kinds import ALL, KINDS, NONE


def first_affected_submission(old: InventoryState, new: InventoryState) -> tuple[int, int]:
    """Return the order of the first submission whose figures or reasons may differ, or `ALL` or `NONE`."""
    return min(_affected(old, new), default=NONE)


def same_records(old: InventoryState, new: InventoryState) -> bool:
    """Tell whether two states hold the same records, those that affect no submission included."""
    return not any(_affected(old, new))


def _affected(old: InventoryState, new: InventoryState) -> Iterator[tuple[int, int]]:
    """Yield the first submission affected by each record that differs."""
    was, now = (replace(each.inventory, version=0, working_version=0, last_command="") for each in (old, new))
    if was != now:
        yield ALL
    for kind in KINDS:
        before, after = kind.of(old), kind.of(new)
        for name in before.keys() | after.keys():
            versions = [records[name] for records in (before, after) if name in records]
            if len(versions) == 1 or astuple(versions[0]) != astuple(versions[1]):
                yield from map(kind.first_affected, versions)
