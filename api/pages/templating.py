"""The templates, and the words and number formats that they share with the other outputs."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime
from hashlib import sha256
from pathlib import Path

from babel import Locale
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from jinja2.filters import do_truncate
from markupsafe import Markup, escape
from rich.cells import cell_len

from asfiled.api.pages.changes import causes
from asfiled.domain.gases import GHG, GWP_SETS
from asfiled.domain.identifiers import TOTALS, show_years
from asfiled.domain.revisions import KINDS
from asfiled.domain.text import in_language
from asfiled.formats.document import text_of
from asfiled.formats.layouts.common import names, numbers, years
from asfiled.formats.layouts.common.terms import heading_for, submission_label, submission_name, term_for
from asfiled.formats.writers import html
from asfiled.language import LANGUAGES, join_list, ngettext, pgettext, tr, with_remark
from asfiled.projections.queries.results import standing

_HERE = Path(__file__).parent

STYLESHEET = (html.STYLE + (_HERE / "style.css").read_text(encoding="utf-8")).encode()
"""Documents shown within a page bring their own rules."""

_FIELDS = {
    "--gwp": "GWPs",
    "--submission": "Submission",
    "--year": "Year",
    "--years": "Years",
    "--threshold": "Threshold",
    "--allow-unknown": "Seal with unknown figures",
    "replace: true": "Replace the whole table",
    "decimal: point": "Decimal mark: point",
    "decimal: comma": "Decimal mark: comma",
    "sheet": "Sheet",
    "range": "Range",
}
"""The fields of the forms that stand for these options and keys."""


def message(text: str) -> Markup:
    """Show one of the ledger's messages, which name options in backticks."""

    def named(match: re.Match[str]) -> str:
        return f"“{_FIELDS[match[1]]}”" if match[1] in _FIELDS else f"<code>{match[1]}</code>"

    return Markup(re.sub("`([^`]+)`", named, str(escape(text))))


def language_name(lang: str, in_lang: str) -> str:
    """Return what a language is called in another, or in itself."""
    return Locale.parse(lang).get_language_name(in_lang) or lang


def shortened(text: str, columns: int) -> str:
    """Cut a text to about so many columns: at a space, unless it is in wide characters, which need none."""
    wide = cell_len(text) > 1.25 * len(text)
    return do_truncate(TEMPLATES, text, columns // 2 if wide else columns, killwords=wide, end="…")


def moment(text: str) -> str:
    return f"{datetime.fromisoformat(text).astimezone(UTC):%Y-%m-%d %H:%M} UTC" if text else ""


def number(value: float | None, decimals: int | None = None, *, signed: bool = False) -> str:
    return "" if value is None else numbers.figure(value, decimals, signed=signed).text


def table_decimals(cells: Iterable[object]) -> int:
    """Return the decimals for a row of figures: one at least, unless they are totals filed in whole kt."""
    values = [cell for cell in cells if isinstance(cell, float)]
    if values and all(value.is_integer() and abs(value) >= 1e5 for value in values):
        return 0
    return max(min(numbers.decimals_for(values, 6), 2), numbers.decimals_for(values), 1)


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
    shortened=shortened,
    number=number,
    percent=percent,
    count_of="{:,}".format,
    decimals=numbers.decimals_for,
    table_decimals=table_decimals,
    in_language=in_language,
    text_of=text_of,
    years=show_years,
)
TEMPLATES.globals.update(
    GHG=GHG,
    GWP_SETS=GWP_SETS,
    KINDS=KINDS,
    TOTALS=TOTALS,
    STYLE_VERSION=sha256(STYLESHEET).hexdigest()[:10],
    category_name=names.category_name,
    effects_of=causes,
    gas_name=names.gas_name,
    is_memo=names.is_memo,
    measure=names.measure,
    span=years.span,
    standing=standing,
    LANGUAGES=LANGUAGES,
    language_name=language_name,
    heading_for=heading_for,
    join_list=join_list,
    submission_label=submission_label,
    submission_name=submission_name,
    term_for=term_for,
    with_remark=with_remark,
)
