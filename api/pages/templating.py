"""The templates, and the filters and functions with which they word and format what they are given."""

from datetime import UTC, datetime
from hashlib import sha256
from pathlib import Path, PureWindowsPath

from babel import Locale
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from jinja2.filters import do_truncate
from rich.cells import cell_len

from asfiled.api.pages.messages import message
from asfiled.domain.gases import GWP_SETS
from asfiled.domain.identifiers import show_years
from asfiled.domain.missing import join_missing
from asfiled.domain.text import in_language
from asfiled.formats.layouts.common import numbers
from asfiled.formats.layouts.common.terms import heading_for, submission_label, submission_name, term_for
from asfiled.formats.writers import html
from asfiled.language import LANGUAGES, join_list, ngettext, pgettext, tr, with_remark

_HERE = Path(__file__).parent

STYLESHEET = html.STYLE.encode() + b"".join(
    (_HERE / name).read_bytes() for name in ("style.css", "forms.css")
)
"""Documents shown within a page bring their own rules."""
SCRIPT = (_HERE / "forms.js").read_bytes()


def language_name(lang: str, in_lang: str) -> str:
    """Return what a language is called in another, or in itself."""
    return Locale.parse(lang).get_language_name(in_lang) or lang


def shortened(text: str, columns: int) -> str:
    """Cut a text to about so many columns: at a space, unless it is in wide characters, which need none."""
    wide = cell_len(text) > 1.25 * len(text)
    return do_truncate(TEMPLATES, text, columns // 2 if wide else columns, killwords=wide, end="…")


def file_name(path: str) -> str:
    """Return the name of an imported file, without the folders of whichever system it came from."""
    return PureWindowsPath(path).name


def moment(text: str) -> str:
    """Return a recorded time to the minute."""
    return f"{datetime.fromisoformat(text).astimezone(UTC):%Y-%m-%d %H:%M} UTC" if text else ""


def percent(value: float | None, *, signed: bool = True) -> str:
    return "" if value is None else numbers.percent(value, signed=signed).text


TEMPLATES = Environment(
    loader=FileSystemLoader(_HERE / "templates"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
    extensions=["jinja2.ext.i18n"],
)
TEMPLATES.install_gettext_callables(tr, ngettext, pgettext=pgettext)  # type: ignore[attr-defined]
TEMPLATES.filters.update(
    message=message,
    moment=moment,
    file_name=file_name,
    shortened=shortened,
    percent=percent,
    count_of="{:,}".format,
    in_language=in_language,
    years=show_years,
)
TEMPLATES.globals.update(
    GWP_SETS=GWP_SETS,
    STYLE_VERSION=sha256(STYLESHEET).hexdigest()[:10],
    SCRIPT_VERSION=sha256(SCRIPT).hexdigest()[:10],
    LANGUAGES=LANGUAGES,
    language_name=language_name,
    heading_for=heading_for,
    join_list=join_list,
    join_missing=join_missing,
    submission_label=submission_label,
    submission_name=submission_name,
    term_for=term_for,
    with_remark=with_remark,
)
