"""Ways into a `Document`, for tests."""

from asfiled.formats.document import PAGE, DocumentTable, Figure, Heading, Paragraph, text_of
from asfiled.formats.layouts import lay_out
from asfiled.ledger.queries import Queries
from asfiled.ledger.storage.store import Store


def view_of(db, inventory=None):
    return Queries(store=Store(db), inventory=inventory).view()


def laid_out(view, options, size=PAGE, *, pictures=False):
    answer = Queries(store=None, lang=options.lang).run_on([view], options)
    return lay_out(answer, size._replace(pictures=pictures))


def table(document, caption):
    """Return the first table whose caption has these words."""
    return next(
        block for block in document.blocks if isinstance(block, DocumentTable) and caption in block.caption
    )


def rows(grid):
    """Return a table's rows, with numbers at full precision."""
    return [
        [each.value if isinstance(each, Figure) else each for each in line.entries] for line in grid.lines
    ]


def row(grid, label):
    return next(entries[1:] for entries in rows(grid) if label in entries[0])


def headings(document, level=1):
    return [block.text for block in document.blocks if isinstance(block, Heading) and block.level == level]


def words(document):
    texts = [document.title, document.subtitle]
    for block in document.blocks:
        if isinstance(block, DocumentTable):
            entries = (text_of(entry) for line in block.lines for entry in line.entries)
            texts += [block.caption, *block.headings, *entries]
        elif isinstance(block, Paragraph):
            texts.append(f"{block.lead} {block.text}")
        else:
            texts.append(block.text if isinstance(block, Heading) else block.caption)
    return "\n".join(texts)
