"""Which cells of its inputs a formula reads, to give some cells of its own."""

from collections.abc import Iterator

from asfiled.domain.formulas.blocks import Block, Blocks, merged
from asfiled.domain.formulas.evaluator import Address, Evaluator
from asfiled.domain.formulas.functions import function_named
from asfiled.domain.formulas.functions.operands import KnownOperand
from asfiled.domain.formulas.parser import Call, Name, Node, Operation, Ref, parse_formula


def cells_read(evaluator: Evaluator, address: Address, formula: str, blocks: Blocks) -> dict[Address, Blocks]:
    """Return the cells that some blocks of a formula read of each input and formula, in the order written."""

    def operand(node: Node) -> KnownOperand:
        return KnownOperand(evaluator.part(address, node))

    def walk(node: Node, blocks: list[Block]) -> Iterator[tuple[Address, list[Block]]]:
        if isinstance(node, Name | Ref):
            yield evaluator.address_of(node, address[0]), blocks
        elif isinstance(node, Operation):
            for each in node.operands:
                yield from walk(each, blocks)
        elif isinstance(node, Call) and any(block.years for block in blocks):
            for read in function_named(node.function).cells_read(node, blocks, operand):
                yield from walk(read.node, read.blocks)

    found: dict[Address, list[Block]] = {}
    for name, read in walk(parse_formula(formula), list(blocks)):
        found.setdefault(name, []).extend(read)
    return {name: cells for name, read in found.items() if (cells := merged(read, evaluator.quantity(*name)))}
