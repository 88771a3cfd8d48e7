"""Finds what a visitor typed: words in any language, letter case or width, and categories by code or name."""

from collections.abc import Iterable
from unicodedata import normalize

from asfiled.api.pages.page import Page
from asfiled.domain.codes import standard_spelling
from asfiled.domain.errors import Refusal
from asfiled.formats.layouts.common.names import category_name
from asfiled.language import LANGUAGES, join_list, tr

_MOST_OFFERED = 8


def _folded(text: str) -> str:
    return " ".join(normalize("NFKC", text).casefold().split())


def holds_words(typed: str, texts: Iterable[str]) -> bool:
    """Tell whether each typed word is in one of the texts. `4b1` is also found as `4.B.1`."""
    text = _folded(" ".join(texts))
    return all(word in text or standard_spelling(word).casefold() in text for word in _folded(typed).split())


def category_names(page: Page, category_id: str) -> list[str]:
    """Return a category's name in each language."""
    return [page.view.name(category_id, lang) for lang in LANGUAGES]


def asked_category(page: Page) -> str | None:
    """Return the id of the category in the `category` argument: by a code, its name or words of its name.

    Of categories with just that name the highest is meant. Words that still fit several are refused.
    """
    view, typed = page.view, normalize("NFKC", page.asked("category")).removesuffix(".*")
    if not typed:
        return None
    if (category_id := view.index.get(typed)) or not (submissions := view.state.in_order()):
        return category_id or page.find(typed)
    tree = view.tree(submissions[-1].id)
    names = {each: category_names(page, each) for each in tree.order}
    found = [each for each in names if _folded(typed) in map(_folded, names[each])]
    if found:
        highest = min(tree.nodes[each].code.count(".") for each in found)
        found = [each for each in found if tree.nodes[each].code.count(".") == highest]
    found = found or [each for each in names if _is_described(typed, tree.nodes[each].code, names[each])]
    found = [each for each in found if set(found).isdisjoint(tree.ancestors(each))]
    if len(found) > 1:
        offered = join_list([category_name(page.labels, tree, each) for each in found], _MOST_OFFERED)
        cause = tr("'{text}' fits several categories: {categories}.", text=typed, categories=offered)
        raise Refusal(cause, tr("Give the code of one."))
    return found[0] if found else page.find(typed)


def _is_described(typed: str, code: str, names: list[str]) -> bool:
    """Tell whether the words are in a category's name. The first may be its code, as tables print it."""
    first, _, rest = typed.partition(" ")
    return holds_words(rest if standard_spelling(first) == code else typed, names)
