"""Translation. Text is English in the code, and `locale/` has a gettext catalogue for each other language.

Values are named, and filled in as by `str.format`: `tr("There is no category {code}.", code=code)`.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, reduce
from gettext import GNUTranslations, NullTranslations
from io import BytesIO
from pathlib import Path

ENGLISH = "en"
LOCALE = Path(__file__).with_name("locale")
LANGUAGES = (ENGLISH, *sorted(file.stem for file in LOCALE.glob("*.po")))

_current = ContextVar("language", default=ENGLISH)


def current_language() -> str:
    """Return the code of the language into which text is being translated."""
    return _current.get()


@contextmanager
def using_language(lang: str) -> Iterator[None]:
    """Translate into one of `LANGUAGES` within the block. Other threads and tasks keep their own language."""
    token = _current.set(lang)
    try:
        yield
    finally:
        _current.reset(token)


@cache
def _catalogue(lang: str) -> NullTranslations:
    """Compile a language's catalogue in memory, on first use. English needs none, and so loads no Babel."""
    if lang == ENGLISH or lang not in LANGUAGES:
        return NullTranslations()
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    compiled = BytesIO()
    with (LOCALE / f"{lang}.po").open("rb") as file:
        write_mo(compiled, read_po(file, locale=lang))
    return GNUTranslations(BytesIO(compiled.getvalue()))


def tr(message: str, /, **values: object) -> str:
    """Return a message in the current language. It is not named `_`, which unused variables would shadow."""
    text = _catalogue(_current.get()).gettext(message)
    return text.format_map(values) if values else text


def pgettext(context: str, message: str, /, **values: object) -> str:
    """Return a message whose English has several translations, of which the context picks one."""
    text = _catalogue(_current.get()).pgettext(context, message)
    return text.format_map(values) if values else text


def ngettext(singular: str, plural: str, count: int, /, **values: object) -> str:
    """Return the form of a message that suits a number, which the message can show as `{count}`."""
    return _catalogue(_current.get()).ngettext(singular, plural, count).format(count=count, **values)


class Message(Mapping[str, str]):
    """A message that is translated when it is read, for constants and for anything cached or stored.

    `str(message)` is in the current language. Like a user's name or reason, it also maps languages to text.
    """

    def __init__(self, message: str, /, *, context: str = "", **values: object) -> None:
        self.message, self.context, self.values_given = message, context, values

    def format(self, **values: object) -> str:
        """Return the message in the current language, with these values as well as its own."""
        values |= self.values_given
        return pgettext(self.context, self.message, **values) if self.context else tr(self.message, **values)

    def __str__(self) -> str:
        return self.format()

    def __repr__(self) -> str:
        return f"Message({self[ENGLISH]!r})"

    def __getitem__(self, lang: str) -> str:
        if lang not in LANGUAGES:
            raise KeyError(lang)
        with using_language(lang):
            return self.format()

    def __iter__(self) -> Iterator[str]:
        return iter(LANGUAGES)

    def __len__(self) -> int:
        return len(LANGUAGES)

    def __eq__(self, other: object) -> bool:
        """Compare two messages without loading any catalogue."""
        return vars(self) == vars(other) if isinstance(other, Message) else super().__eq__(other)

    def __hash__(self) -> int:
        return hash(self.message)


def join_list(items: Iterable[str], most: int | None = None) -> str:
    """Join items with the language's commas. Those beyond `most` are counted."""
    every = [*items]
    text, rest = tr(", ").join(every[:most]), len(every) - len(every[:most])
    return tr("{items} and {count:,} more", items=text, count=rest) if rest else text


def join_sentences(*sentences: str) -> str:
    """Join the sentences that are not empty, with a space between them in languages that have one."""

    def joined(first: str, second: str) -> str:
        return pgettext("two sentences", "{first} {second}", first=first, second=second)

    return reduce(joined, [each for each in sentences if each] or [""])


def with_remark(text: str, remark: str) -> str:
    """Put a remark, if there is one, in brackets after a text."""
    return tr("{text} ({remark})", text=text, remark=remark) if remark else text
