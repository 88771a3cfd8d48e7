"""The symbols of one category's method in one submission, and the names of its dimensions and labels."""

import re
from itertools import chain, count

from asfiled.domain.formulas.functions.arguments import label_key
from asfiled.domain.gases import GASES
from asfiled.domain.text import in_language
from asfiled.formats.equations import Math, subscripted
from asfiled.formats.layouts.common.names import gas_name
from asfiled.language import current_language, tr
from asfiled.projections.reports.method_sheet import MethodSheet, Variable

YEAR = Math("symbol", "t")
_LIKE_A_SYMBOL = re.compile(r"(?=[^_]*[A-Z])[^_]{1,4}(?:_\w+)?|[^_]{1,2}")


class Symbols:
    """A name with no symbol stands for itself. No two names, and no two dimensions, look alike."""

    def __init__(self, sheet: MethodSheet, category_id: str, submission: str) -> None:
        self.sheet, self.category_id, self.submission = sheet, category_id, submission
        self._bases: dict[tuple[str, str], Math] = {}
        self._taken: set[tuple[Math, tuple[str, ...]]] = set()
        self._indices: dict[str, Math] = {}
        self._labels: dict[tuple[str, str], dict[str, str]] = {}

    def variable(self, name: str, code: str | None = None) -> Variable:
        """Return what a name means in this category, or in the one that has this code."""
        return self.sheet.variable(
            self.sheet.labels.find(code) if code else self.category_id, name, self.submission
        )

    def base(self, variable: Variable) -> Math:
        """Return a symbol without its indices. That of another category has its code as a subscript."""
        address = variable.category_id, variable.name
        if address not in self._bases:
            text = variable.symbol or (f"E_{variable.name}" if variable.name in GASES else variable.name)
            is_symbol = variable.symbol or variable.name in GASES or _LIKE_A_SYMBOL.fullmatch(text)
            math = _spelt(text) if is_symbol else Math("words", text)
            if variable.category_id != self.category_id:
                math = subscripted(math, Math("words", self.sheet.tree.nodes[variable.category_id].code))
            while (math, variable.dims) in self._taken or math == YEAR:
                math = _primed(math)
            self._taken.add((math, variable.dims))
            self._bases[address] = math
        return self._bases[address]

    def symbol(self, variable: Variable) -> Math:
        """Return a symbol with the index of each of its dimensions."""
        return subscripted(self.base(variable), *map(self.index, variable.dims))

    def meaning(self, variable: Variable) -> str:
        title = in_language(variable.title, current_language())
        if not title and variable.name in GASES:
            title = tr("Emissions of {gas}", gas=gas_name(variable.name))
        if variable.category_id == self.category_id:
            return title or variable.name
        code = self.sheet.tree.nodes[variable.category_id].code
        return tr("{name}, in {code}", name=title or variable.name, code=code)

    def index(self, dim: str, *, concealed: bool = False) -> Math:
        """Return the letter that stands for a dimension's labels."""
        if dim not in self._indices:
            dimensions = {} if concealed else self.sheet.descriptions.of(self.category_id).dimensions
            given = dimensions[dim].symbol if dim in dimensions else None
            reserved = {each.symbol for each in dimensions.values()} - {given}
            letters = chain(filter(None, [given]), "ijklmpqrs", (f"i_{n}" for n in count(2)))
            free = (_spelt(each) for each in letters if each not in reserved)
            self._indices[dim] = next(each for each in free if each not in (YEAR, *self._indices.values()))
        return self._indices[dim]

    def dimension(self, dim: str, category_id: str | None = None) -> str:
        names = self.sheet.descriptions.dimension(category_id or self.category_id, dim)
        return in_language(names.name, current_language()) or dim

    def label(self, dim: str, label: str, category_id: str | None = None) -> str:
        key = category_id or self.category_id, dim
        if key not in self._labels:
            names = self.sheet.descriptions.dimension(*key).labels
            self._labels[key] = {
                label_key(each): in_language(names[each], current_language()) for each in names
            }
        return self._labels[key].get(label_key(label), label)


def _spelt(symbol: str) -> Math:
    base, _, script = symbol.partition("_")
    return subscripted(Math("symbol", base), *([Math("words", script)] if script else []))


def _primed(math: Math) -> Math:
    if math.kind == "sub":
        return math._replace(parts=(_primed(math.parts[0]), math.parts[1]))
    return math._replace(text=math.text + "′")
