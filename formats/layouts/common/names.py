"""What tables call a category and a gas."""

from asfiled.domain.gases import GHG
from asfiled.domain.identifiers import TOTALS
from asfiled.domain.memo_items import NATIONAL_TOTALS, TOTALS_WITH_INDIRECT_CO2
from asfiled.language import ENGLISH, Message, tr, using_language
from asfiled.projections.labels import Labels
from asfiled.projections.results.tree import Tree

_OTHER = Message("Other")


def category_name(labels: Labels, tree: Tree, category_id: str, *, alone: bool = False) -> str:
    """Return code and name. One that stands `alone`, as `Cars` or `Other`, gets its parent's name too."""
    node, name = tree.nodes[category_id], labels.name(category_id)
    if total := TOTALS_WITH_INDIRECT_CO2.get(category_id):
        return tr("{total}, with indirect CO2", total=labels.name(total))
    if category_id in TOTALS:
        return name
    vague = (_OTHER["en"], str(_OTHER))
    if (
        alone
        and name
        and (name in vague or (node.code.count(".") >= 3 and _is_one_word(labels, category_id)))
    ):
        parents = (labels.name(each) for each in tree.ancestors(category_id) if each not in TOTALS)
        if parent := next((each for each in parents if each and each not in vague), None):
            name = tr("{parent}: {name}", parent=parent, name=name)
    return f"{node.code} {name}" if name and name != node.code else node.code


def _is_one_word(labels: Labels, category_id: str) -> bool:
    with using_language(ENGLISH):
        name = labels.name(category_id)
    return " " not in name and "/" not in name and name.isascii()


def gas_name(gas: str) -> str:
    return {GHG: tr("all gases"), "other": tr("other gases"), "F-gases": tr("F-gases")}.get(gas, gas)


def measure(gas: str, unit: str) -> str:
    """Return `kt CH4`, or `CH4 in kt CO2e` where the unit does not name the gas."""
    name = gas_name(gas)
    return unit if unit.endswith(f" {gas}") else tr("{name} in {unit}", name=name, unit=unit)


def is_memo(tree: Tree, category_id: str, gas: str) -> bool:
    """Tell whether a series stays out of the national totals."""
    if category_id in NATIONAL_TOTALS:
        return False
    return not all(tree.nodes[each].counts(gas) for each in (category_id, *tree.ancestors(category_id)))
