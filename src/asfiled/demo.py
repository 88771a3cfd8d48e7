"""Loads the bundled inventories, with the same commands that anyone would use."""

from dataclasses import replace
from pathlib import Path

from asfiled import fixtures
from asfiled.domain.errors import Conflict, NotFound
from asfiled.formats.filings.detect import read_filings
from asfiled.formats.revisions.batches import read_batch
from asfiled.language import tr
from asfiled.ledger.commands import Commands
from asfiled.ledger.outcomes import Outcome
from asfiled.ledger.storage.store import Store

FOLDER = Path(fixtures.__file__).parent
_INVENTORIES = ("JPN", "JPN-KP", "EXAMPLE", "SHEETS")


def load_demo(store: Store) -> Outcome:
    """Load what is not there yet. The made-up country's last submission stays a draft, to try things on."""
    _check_room(store)
    commands = Commands(store=store, actor="demo")
    japan, example = replace(commands, inventory="JPN"), replace(commands, inventory="EXAMPLE")
    outcomes = [japan.apply(read_batch(FOLDER / "japan" / "filed"))]
    for path in sorted((FOLDER / "japan" / "filed").glob("reported-*.csv")):
        filings = read_filings([path]).filings
        outcomes.append(japan.import_filings(filings, path.stem.removeprefix("reported-"), seal=True))
    outcomes.append(japan.apply(read_batch(FOLDER / "japan" / "history")))
    outcomes.append(commands.apply(read_batch(FOLDER / "japan-kp")))
    *filed, draft = sorted((FOLDER / "example").glob("*.yaml"))
    for path in filed:
        outcomes += [example.apply(read_batch(path)), example.seal(path.stem)]
    outcomes.append(example.apply(read_batch(draft)))
    outcomes += _load_spreadsheet_country(replace(commands, inventory="SHEETS"))
    stored = any(outcome.stored for outcome in outcomes)
    return Outcome(
        messages=[
            tr("Loaded four inventories into {store}:", store=store.database.name)
            if stored
            else tr("The demo is already in {store}:", store=store.database.name),
            "  JPN      " + tr("excerpts of Japan's UNFCCC submissions, and the history of four methods"),
            "  JPN-KP   " + tr("Japan's Kyoto Protocol activities as submitted in 2009"),
            "  EXAMPLE  " + tr("a made-up country with complete numbers"),
            "  SHEETS   "
            + tr("a made-up country that calculates in spreadsheets, and has only its filed tables"),
        ],
        recorded=[name for outcome in outcomes for name in outcome.recorded],
        stored=stored,
    )


def _load_spreadsheet_country(commands: Commands) -> list[Outcome]:
    """Import two filings with their lines, and no reasons. The second stays a draft."""
    folder = FOLDER / "sheets"
    return [
        commands.apply(read_batch(folder / "inventory.yaml")),
        commands.import_filings(read_filings([folder / "2026.csv"]).filings, "2026", seal=True),
        commands.import_filings(read_filings([folder / "2027.csv"]).filings, "2027"),
    ]


def _check_room(store: Store) -> None:
    """Keep the demo's excerpts out of an inventory that somebody else has begun under the same id."""
    try:
        views = store.views()
    except NotFound:
        return
    for state in (view.state for view in views if view.state.inventory.id in _INVENTORIES):
        actors = {each.recorded.actor for _, each in state.imports()}
        actors |= {revision.recorded.actor for revision in state.revisions.values()}
        if actors and "demo" not in actors:
            cause = tr(
                "The store already has an inventory {inventory} of its own.", inventory=state.inventory.id
            )
            raise Conflict(
                cause, tr("Give the demo another store, as `--db demo.db`."), place=store.database.name
            )
