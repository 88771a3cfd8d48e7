"""Names and reasons, which may be given in several languages."""

from collections.abc import Mapping

Text = Mapping[str, str]
"""Words by language code. Words given with no language are kept under `en`."""

LANGUAGES = ("en", "ja")


def in_language(text: Text, lang: str = "en") -> str:
    """Return the words in that language, or else in whichever language they were given."""
    return text.get(lang) or text.get("en") or next(iter(text.values()), "")
