"""Sets the gases' formulas with subscripts: CO₂."""

import re
from dataclasses import replace

from asfiled.formats.document import Block, DocumentTable, Heading, Paragraph, TableRow

_FORMULA = re.compile(
    r"(?P<address>(?:https?://|www\.)[!-~]+)"
    r"|(?<![A-Za-z0-9_])(?:CaMg\(CO3\)2|(?:Ca)?CO3|CO2|CH4|N2O|NH3|SF6|NF3|C\d{0,2}F\d{1,2})"
    r"(?=(?:e|eq)?(?![A-Za-z0-9_]|\.[a-z]))"
)
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def subscripted(text: str) -> str:
    """Lower the digits of each formula. Web addresses and file names stay as they are."""
    return _FORMULA.sub(lambda found: found["address"] or found[0].translate(_LOWERED), text)


def with_subscripts(block: Block) -> Block:
    if isinstance(block, Paragraph):
        return replace(block, text=subscripted(block.text), lead=subscripted(block.lead))
    if isinstance(block, Heading):
        return replace(block, text=subscripted(block.text))
    if isinstance(block, DocumentTable):
        block = replace(block, headings=[*map(subscripted, block.headings)], lines=[*map(_row, block.lines)])
    return replace(block, caption=subscripted(block.caption))


def _row(line: TableRow) -> TableRow:
    return line._replace(entries=[subscripted(e) if isinstance(e, str) else e for e in line.entries])
