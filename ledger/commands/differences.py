"""Names the first difference between a stored revision and one offered under the same id."""

from typing import Any

from asfiled.language import pgettext, tr

_UNSAID = ("quantities", "table", "rows", "en", "all", "")
_WORDS = {"kinds": "kind", "dims": "by"}


def first_difference(stored: Any, given: Any, path: tuple[str, ...] = ()) -> str | None:
    """Return in words the first difference between two revisions given as JSON values, if there is one."""
    if stored == given:
        return None
    if path[-2:] == ("table", "rows"):
        stored, given = ({", ".join(labels): cells for labels, cells in rows} for rows in (stored, given))
    if isinstance(stored, dict) and isinstance(given, dict) and "missing" not in stored | given:
        found = (first_difference(stored.get(key), given.get(key), (*path, key)) for key in stored | given)
        return next(filter(None, found), None)
    where = " ".join(_WORDS.get(step, step) for step in path if step not in _UNSAID)
    return tr(
        "{where} was {stored}, and here is {given}", where=where, stored=_shown(stored), given=_shown(given)
    )


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return tr("unknown") if "missing" in value else pgettext("a value", "given")
    if isinstance(value, list | tuple):
        value = ", ".join(map(str, value))
    return (
        pgettext("a value", "not given")
        if value is None
        else f"{value:.15g}"
        if isinstance(value, float)
        else f"'{value}'"
    )
