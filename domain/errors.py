"""The errors that asfiled raises on purpose."""

from collections.abc import Iterable

from asfiled.language import current_language, join_sentences, tr, using_language


class Refusal(Exception):
    """Something was not done: where, why, and what to do about it. Nothing was stored."""

    def __init__(self, cause: str, remedy: str = "", *, place: str = "") -> None:
        super().__init__(cause)
        self.cause = cause
        self.remedy = remedy
        self.place = place
        self.lang = current_language()
        """The language in which it is worded."""

    def at(self, place: str) -> "Refusal":
        """Put an outer place, such as a file and line, before the place already named."""
        self.place = ", ".join(part for part in (place, self.place) if part)
        return self

    def __str__(self) -> str:
        where = f"{self.place}: " if self.place else ""
        with using_language(self.lang):
            return f"{where}{join_sentences(self.cause, self.remedy)}".strip()


class NotFound(Refusal):
    """A store, inventory, submission, category or revision is not there."""


class Conflict(Refusal):
    """The command contradicts what is recorded: a seal, a known id, or a newer state."""


class StoreError(Refusal):
    """The database could not be read or written."""


def nearest(word: str, known: Iterable[str]) -> str | None:
    """Return the known word that this one is probably a slip for, if there is one."""
    from difflib import get_close_matches

    by_folded = {name.casefold(): name for name in known}
    close = get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.7)
    return by_folded[close[0]] if close else None


def suggest(word: str, known: Iterable[str], otherwise: str | None = None) -> str:
    """Return a remedy that offers the nearest known word, or else `otherwise` or a list of the known ones."""
    names = list({name.casefold(): name for name in known}.values())
    if meant := nearest(word, names):
        return tr("Did you mean '{meant}'?", meant=meant)
    if otherwise is not None:
        return otherwise
    return tr("Choose from: {names}.", names=listed(names, 15)) if names else ""


def listed(words: Iterable[object], most: int = 6) -> str:
    """Join words with commas, counting those past the first few."""
    texts = [str(word) for word in words]
    shown, rest = tr(", ").join(texts[:most]), len(texts) - most
    return tr("{items} and {count} more", items=shown, count=rest) if rest > 0 else shown
