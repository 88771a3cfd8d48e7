"""Names and reasons, which may be given in several languages."""

from collections.abc import Iterable, Mapping

Text = Mapping[str, str]
"""Words by language code. Words given with no language are kept under `en`."""


def in_language(text: Text, lang: str = "en") -> str:
    """Return the words in that language, or else in whichever language they were given."""
    return text.get(lang) or text.get("en") or next(iter(text.values()), "")


def run_together(reasons: Iterable[str]) -> str:
    """Join reasons, with a semicolon after any that does not end as a sentence does."""
    texts = list(reasons)
    ended = (
        text if text.rstrip(")）」\"'”’").endswith(tuple(".!?;。．！？")) else f"{text};"
        for text in texts[:-1]
    )
    return " ".join([*ended, *texts[-1:]])
