"""A revision's `uncertainties`: the ± % of figures that have no method."""

from collections.abc import Sequence
from contextlib import suppress

from asfiled.domain.errors import Refusal
from asfiled.domain.gases import parse_gas
from asfiled.domain.revisions import ERROR_PARTS, FigureUncertainty
from asfiled.formats.revisions.nodes import FileNode
from asfiled.formats.tables.cells import CellReader
from asfiled.language import tr


def read_uncertainties(node: FileNode) -> dict[str, FigureUncertainty]:
    found = {}
    for name, given in node.entries().items():
        if (gas := FileNode(name, given.place, name).read(parse_gas)) in found:
            raise given.refusal(tr("{gas} is given twice.", gas=gas), tr("Keep one."))
        what = tr("the uncertainty of {gas}", gas=gas)
        fields = given.fields(what, (*ERROR_PARTS, "correlated"), ERROR_PARTS)
        found[gas] = FigureUncertainty(
            activity=read_uncertainty(fields["activity"]),
            factor=read_uncertainty(fields["factor"]),
            correlated=_correlated(fields.get("correlated")),
        )
    return found


def read_uncertainty(node: FileNode) -> float:
    """Return an uncertainty written as `5`, `5 %` or `±5`, or refuse it."""
    text = node.text().removeprefix("±").removeprefix("+/-")
    percent = None
    with suppress(Refusal):
        percent = CellReader([text], unit="%").read(text)
    if not isinstance(percent, float) or percent < 0:
        raise node.refusal(
            tr("'{text}' is not an uncertainty.", text=node.text()), tr("Give ± percent at 95 %, as 50.")
        )
    return percent


def _correlated(node: FileNode | None) -> tuple[str, ...]:
    """Read a flag for both parts, a flag for each part that is not as usual, or the parts that err alike."""
    what, flags = tr("a part of an uncertainty"), {"activity": False, "factor": True}
    if node and node.is_flag:
        flags = dict.fromkeys(ERROR_PARTS, node.flag())
    elif node and isinstance(node.value, dict):
        flags |= {part: flag.flag() for part, flag in node.fields("`correlated`", ERROR_PARTS).items()}
    elif node:
        named = {item.choice(what, (*ERROR_PARTS, "both", "none")) for item in node.items()}
        flags = {part: bool(named & {part, "both"}) for part in ERROR_PARTS}
    return tuple(part for part in ERROR_PARTS if flags[part])


def uncertainties_from_options(texts: Sequence[str]) -> dict[str, dict[str, str]]:
    """Return `uncertainties` as a revision file has them, from texts such as `CO2:activity=5,factor=2`."""
    found = {}
    for text in texts:
        gas, _, rest = text.partition(":")
        pairs = [each.partition("=") for each in rest.split(",")]
        given = {name.strip().lower(): value.strip() for name, _, value in pairs}
        if not all(given.values()) or len(given) < len(pairs) or gas.strip() in found:
            raise Refusal(
                tr("'{text}' is not an uncertainty.", text=text),
                tr("Write it as CO2:activity=5,factor=2, once for each gas."),
            )
        found[gas.strip()] = given
    return found
