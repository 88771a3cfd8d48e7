"""The eventsourcing application, bound to one open transaction."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from itertools import takewhile
from typing import Any, cast
from uuid import UUID

from eventsourcing.application import Application
from eventsourcing.domain import DomainEventProtocol
from eventsourcing.persistence import Mapper, Notification, StoredEvent, Transcoder
from eventsourcing.utils import Environment, EnvType
from eventsourcing_sqlalchemy.datastore import SQLAlchemyDatastore
from eventsourcing_sqlalchemy.recorders import SQLAlchemyApplicationRecorder
from sqlalchemy import Connection, func, select
from sqlalchemy.orm import sessionmaker

from asfiled.domain.aggregates import Stamped
from asfiled.domain.errors import Refusal, StoreError
from asfiled.ledger import chain, read_tables
from asfiled.ledger.schema import EVENTS, create_log
from asfiled.projections.books import Books
from asfiled.projections.replay import replay

_PAGE = 200


class PlainJSON(Transcoder):
    """Compact UTF-8 JSON with no type tags, so that any program can read the log."""

    def encode(self, obj: Any) -> bytes:
        state = obj | {"timestamp": obj["timestamp"].isoformat()}
        try:
            return json.dumps(state, separators=(",", ":"), ensure_ascii=False, allow_nan=False).encode()
        except UnicodeEncodeError:
            raise Refusal(
                "Some of the text is not valid Unicode.", "Type or save it again as UTF-8."
            ) from None

    def decode(self, data: bytes) -> Any:
        state = json.loads(data)
        del state["hash"]
        return state | {"timestamp": datetime.fromisoformat(state["timestamp"])}


class ChainingMapper(Mapper[UUID]):
    """Links each event that it stores to the one before."""

    head = chain.GENESIS

    def to_stored_event(self, domain_event: DomainEventProtocol[UUID]) -> StoredEvent:
        stored = super().to_stored_event(domain_event)
        self.head = chain.link(
            self.head, stored.originator_id, stored.originator_version, stored.topic, stored.state
        )
        return replace(stored, state=chain.with_hash(stored.state, self.head))


class Log(Application[UUID]):
    name = "asfiled"
    mapper: ChainingMapper
    recorder: SQLAlchemyApplicationRecorder

    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        super().__init__()

    def construct_env(self, name: str, env: EnvType | None = None) -> Environment:
        """Take no setting from the environment: none may change what is stored."""
        return Environment(name, {})

    def construct_mapper(self) -> ChainingMapper:
        return ChainingMapper(PlainJSON())

    def construct_recorder(self) -> SQLAlchemyApplicationRecorder:
        datastore = SQLAlchemyDatastore(session_maker=sessionmaker(bind=self.connection))
        return SQLAlchemyApplicationRecorder(datastore, events_table_name=EVENTS.name)

    def create(self) -> None:
        create_log(self.connection, self.recorder.tables[0])

    def head(self) -> str:
        """Return the hash of the newest event."""
        opening = select(func.substr(EVENTS.c.state, 1, chain.HASH_END)).order_by(EVENTS.c.id.desc()).limit(1)
        state = self.connection.scalar(opening)
        return chain.hash_in(bytes(state)) if state else chain.GENESIS

    def append(self, events: list[Stamped]) -> None:
        self.mapper.head = self.head()
        self.save(*events)

    def stored(self) -> Iterator[Notification]:
        """Yield every event as it is stored, oldest first."""
        start = 1
        while page := self.recorder.select_notifications(start, _PAGE):
            yield from page
            start = page[-1].id + 1

    def decoded(self, stored: Notification) -> Stamped:
        try:
            return cast(Stamped, self.mapper.to_domain_event(stored))
        except Exception as error:
            remedy = "`asfiled verify` tells more; restore a backup if it is damaged, or upgrade asfiled."
            raise StoreError(f"Event {stored.id} ({stored.topic}) cannot be read.", remedy) from error

    def books(self, known_at: datetime | None = None) -> dict[str, Books]:
        """Replay the log, or the part of it that was recorded by some time."""

        events = map(self.decoded, self.stored())
        return replay(takewhile(lambda event: event.timestamp <= known_at, events) if known_at else events)

    def remake_read_tables(self) -> None:
        commands: set[str] = set()

        def noted() -> Iterator[Stamped]:
            for event in map(self.decoded, self.stored()):
                commands.add(event.command)
                yield event

        read_tables.remake(self.connection, replay(noted()).values(), commands)


@contextmanager
def open_log(connection: Connection) -> Iterator[Log]:
    """Use the log inside a transaction that the caller commits or rolls back."""
    log = Log(connection)
    with log.recorder.transaction():
        yield log
