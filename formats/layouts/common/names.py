"""What tables call a category and a gas."""

from asfiled.domain.gases import GHG
from asfiled.domain.identifiers import TOTALS
from asfiled.formats.layouts.words import Words
from asfiled.projections.results.tree import Tree
from asfiled.projections.view import InventoryView

_VAGUE = ("Other", "その他")


def category_name(
    view: InventoryView, tree: Tree, category_id: str, say: Words, *, alone: bool = False
) -> str:
    """Return code and name. One that stands `alone`, as `Cars` or `Other`, gets its parent's name too."""
    node, name = tree.nodes[category_id], view.name(category_id, say.lang)
    if category_id in TOTALS:
        return name
    is_short = node.code.count(".") >= 3 and " " not in name and "/" not in name and name.isascii()
    if alone and name and (is_short or name in _VAGUE):
        parents = (view.name(each, say.lang) for each in tree.ancestors(category_id) if each not in TOTALS)
        if parent := next((each for each in parents if each and each not in _VAGUE), None):
            name = say(f"{parent}: {name}", f"{parent}：{name}")
    return f"{node.code} {name}" if name and name != node.code else node.code


def gas_name(say: Words, gas: str) -> str:
    return {GHG: say("all gases", "全ガス"), "other": say("other gases", "その他のガス")}.get(gas, gas)


def measure(say: Words, gas: str, unit: str) -> str:
    """Return `kt CH4`, or `CH4 in kt CO2e` where the unit does not name the gas."""
    name = gas_name(say, gas)
    return unit if unit.endswith(f" {gas}") else say(f"{name} in {unit}", f"{name}（{unit}）")


def is_memo(tree: Tree, category_id: str, gas: str) -> bool:
    """Tell whether a series stays out of the national totals."""
    return not all(tree.nodes[each].counts(gas) for each in (category_id, *tree.ancestors(category_id)))
