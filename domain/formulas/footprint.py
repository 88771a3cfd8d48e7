"""Which rows a formula may read, told from its text alone."""

from collections.abc import Iterator

from asfiled.domain.errors import Refusal
from asfiled.domain.formulas.blocks import EVERY_CELL, Block, ChosenLabels
from asfiled.domain.formulas.functions import function_named
from asfiled.domain.formulas.functions.arguments import label_key
from asfiled.domain.formulas.functions.operands import Operand, written_operand
from asfiled.domain.formulas.parser import Call, Name, Node, Operation, Ref, references


class _AnyTable(Operand):
    def labels(self, dim: str, text: str) -> frozenset[str]:
        return frozenset([label_key(text)])


def rows_read(node: Node, labels: ChosenLabels) -> Iterator[tuple[Name | Ref, ChosenLabels]]:
    """Yield each name in a formula, with the rows of it that some rows of the result may read.

    Labels are spelt by `label_key`.
    """
    if isinstance(node, Name | Ref):
        yield node, labels
    elif isinstance(node, Operation):
        for operand in node.operands:
            yield from rows_read(operand, labels)
    elif isinstance(node, Call):
        try:
            reads = function_named(node.function).cells_read(
                node, [Block(EVERY_CELL.years, labels)], lambda each: written_operand(each) or _AnyTable()
            )
        except Refusal:
            yield from ((name, frozenset()) for name in references(node))
            return
        for read in reads:
            for chosen in {block.labels for block in read.blocks if block.years} or {labels}:
                yield from rows_read(read.node, chosen)
