import pytest
import yaml

from asfiled.ledger.storage.store import Store


@pytest.fixture
def record(books, write):
    """Record revisions, each given as YAML for what it has beyond an id, a kind and a reason."""
    count = iter(range(1, 100))

    def record_revisions(submission, *texts, years="2000-2002", categories=None):
        revisions = []
        for given in map(yaml.safe_load, texts):
            name = given.get("id") or f"r{next(count)}"
            revisions.append(
                {"id": name, "submission": submission, "kind": "method", "reason": f"Why {name}."} | given
            )
        touched = {c["category"] for r in revisions for c in r.get("changes", [r])}
        declared = categories or [{"code": code} for code in sorted(touched)]
        content = {"inventory": {"id": "XYZ"}, "categories": declared, "revisions": revisions}
        if years:
            content["submissions"] = [{"id": submission, "gwp": "AR4", "years": years}]
        books.apply(write(yaml.safe_dump(content, sort_keys=False)))

    return record_revisions


@pytest.fixture
def file(books, write):
    """Import rows of `category,gas,cell,…` in kt, a cell a year from 2000."""

    def import_rows(submission, *rows, seal=True):
        years = ",".join(str(2000 + n) for n in range(rows[0].count(",") - 1))
        lines = [
            f"{c},{g},{'kt CO2e' if g in ('GHG', 'HFCs') else 'kt'},{rest}"
            for c, g, rest in (r.split(",", 2) for r in rows)
        ]
        path = write("\n".join([f"category,gas,unit,{years}", *lines]), f"filed-{submission}.csv")
        books.import_(path, submission=submission, gwp="AR4", seal=seal, inventory="XYZ")
        return path

    return import_rows


@pytest.fixture
def view(tmp_path):
    """Give the view of `books`, for the few calculations that no query shows by themselves."""
    return lambda: Store(tmp_path / "books.db").views()[0]
