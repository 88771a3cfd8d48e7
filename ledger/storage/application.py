"""The eventsourcing application, bound to one open transaction."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import cached_property
from itertools import count, takewhile
from typing import cast
from uuid import UUID

import msgspec
from eventsourcing.application import Application
from eventsourcing.domain import Aggregate, DomainEventProtocol, EventSourcingError
from eventsourcing.persistence import Mapper, StoredEvent
from eventsourcing.utils import Environment, EnvType, get_topic
from eventsourcing_sqlalchemy.datastore import SQLAlchemyDatastore
from eventsourcing_sqlalchemy.recorders import SQLAlchemyApplicationRecorder
from sqlalchemy import Connection, func, select
from sqlalchemy.exc import DatabaseError
from sqlalchemy.orm import sessionmaker

from asfiled.domain.aggregates import EVENT_FORMATS, LedgerEvent, format_of
from asfiled.domain.errors import Refusal, StoreError
from asfiled.domain.payloads import from_json_values, to_json_values
from asfiled.language import Message, tr
from asfiled.ledger.storage import hash_chain, read_tables
from asfiled.ledger.storage.schema import EVENTS, create_log, raise_format
from asfiled.projections.state.fold import Replay

_PAGE = 10

EVENT_TYPES: dict[str, type[LedgerEvent]] = {vars(kind)["TOPIC"]: kind for kind in EVENT_FORMATS}
"""By topic. Nothing else is decoded: eventsourcing would import whatever module a topic names."""

_UPGRADE = Message(
    "Upgrade asfiled if a newer one wrote it. `asfiled verify` tells whether the store is damaged."
)


class ChainingMapper(Mapper[UUID]):
    """Stores events as compact UTF-8 JSON with no type tags, each linked by a hash to the one before."""

    def __init__(self) -> None:
        self.head = hash_chain.GENESIS

    def to_stored_event(self, domain_event: DomainEventProtocol[UUID]) -> StoredEvent:
        event = cast(LedgerEvent, domain_event)
        fields = event.stored_fields() | {"timestamp": event.timestamp.isoformat()}
        if event.class_version > 1:
            fields["class_version"] = event.class_version
        try:
            values = to_json_values(fields)
            body = json.dumps(values, separators=(",", ":"), ensure_ascii=False, allow_nan=False).encode()
        except UnicodeEncodeError:
            raise Refusal(
                tr("Some of the text is not valid Unicode."), tr("Type or save it again as UTF-8.")
            ) from None
        place = event.originator_id, event.originator_version, get_topic(type(event))
        self.head = hash_chain.link(self.head, *place, body)
        return StoredEvent(*place, hash_chain.with_hash(body, self.head))

    def to_domain_event(self, stored_event: StoredEvent) -> LedgerEvent:
        """Decode an event, upcast if its form is older than ours. A newer form or field is refused."""
        topic = stored_event.topic
        if not (kind := EVENT_TYPES.get(topic)):
            raise StoreError(
                tr("This asfiled knows no event of the kind '{topic}'.", topic=topic[:40]), str(_UPGRADE)
            )
        try:
            fields = msgspec.json.decode(stored_event.state)
            del fields["hash"]
            version, aggregate = fields.pop("class_version", 1), topic.partition(".")[0]
            if version in range(1, kind.class_version + 1):
                for older in range(version, kind.class_version):
                    getattr(kind, f"upcast_v{older}_v{older + 1}")(fields)
                fields["originator_id"] = stored_event.originator_id
                fields["originator_version"] = stored_event.originator_version
                known = fields.keys() <= kind.__dataclass_fields__.keys()
                if known and fields.get("originator_topic", aggregate) == aggregate:
                    return from_json_values(fields, kind)
        except Exception as error:
            raise StoreError(tr("An event ({topic}) cannot be read.", topic=topic), str(_UPGRADE)) from error
        raise StoreError(
            tr("An event ({topic}) has a form that this asfiled does not know.", topic=topic), str(_UPGRADE)
        )


class LedgerApplication(Application[UUID]):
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
        return ChainingMapper()

    def construct_recorder(self) -> SQLAlchemyApplicationRecorder:
        datastore = SQLAlchemyDatastore(session_maker=sessionmaker(bind=self.connection))
        return SQLAlchemyApplicationRecorder(datastore, events_table_name=EVENTS.name)

    def create(self) -> None:
        create_log(self.connection, self.recorder.tables[0])

    def head(self) -> str:
        """Return the hash of the newest event."""
        opening = (
            select(func.substr(EVENTS.c.state, 1, hash_chain.HASH_END)).order_by(EVENTS.c.id.desc()).limit(1)
        )
        state = self.connection.scalar(opening)
        return hash_chain.hash_in(bytes_of(state)) if state else hash_chain.GENESIS

    @cached_property
    def aggregate_ids(self) -> set[str]:
        """The ids of the aggregates that earlier commands stored, discarded and dropped ones too."""
        created = select(EVENTS.c.originator_id).where(EVENTS.c.originator_version == 1)
        return set(map(_id_text, self.connection.scalars(created)))

    def aggregate(self, aggregate_id: UUID) -> Aggregate:
        """Fetch an aggregate that the read tables know of."""
        try:
            return self.repository.get(aggregate_id)
        except (EventSourcingError, AssertionError, TypeError, ValueError) as error:
            cause = tr(
                "The store is damaged: the events that this command builds on are not as they were written."
            )
            raise StoreError(cause, tr("`asfiled verify` names the first.")) from error

    def append(self, events: list[LedgerEvent]) -> None:
        """Store new events, and raise the store's format if one of them needs a newer."""
        self.mapper.head = self.head()
        self.save(*events)
        raise_format(self.connection, max(map(format_of, events)))

    def append_records(self, records: Iterable[hash_chain.StoredRecord]) -> None:
        """Store events byte for byte as another store held them."""
        self.recorder.insert_events(list(map(_stored, records)))

    def events_until(self, known_at: datetime | None = None) -> Iterator[LedgerEvent]:
        """Yield the log's events, or those that were recorded by some time."""
        events = map(decoded, records(self.connection))
        return takewhile(lambda event: event.timestamp <= known_at, events) if known_at else events

    def remake_read_tables(self) -> None:
        read_tables.remake(self.connection, Replay().run(self.events_until()))


def records(connection: Connection) -> Iterator[hash_chain.StoredRecord]:
    """Yield every event as it is stored, oldest first, each checked against the chain."""
    return hash_chain.checked(_rows(connection))


def decoded(record: hash_chain.StoredRecord) -> LedgerEvent:
    try:
        return ChainingMapper().to_domain_event(_stored(record))
    except StoreError as error:
        raise error.at(tr("event {number}", number=record.number)) from None


def bytes_of(state: object) -> bytes:
    """SQLite lets a damaged or edited row hold a value of any type."""
    return state if isinstance(state, bytes) else str(state).encode()


def _id_text(stored: object) -> str:
    """Return an aggregate's id as text. SQLite keeps it as 16 bytes."""
    return str(UUID(bytes=stored) if isinstance(stored, bytes) and len(stored) == 16 else stored)


def _stored(record: hash_chain.StoredRecord) -> StoredEvent:
    return StoredEvent(UUID(record.originator_id), record.version, record.topic, record.state)


def _rows(connection: Connection) -> Iterator[hash_chain.StoredRecord]:
    query, numbers, size = select(EVENTS).order_by(EVENTS.c.id), count(1), _PAGE
    rest = query
    while True:
        try:
            page = connection.execute(rest.limit(size)).all()
        except DatabaseError as error:
            if connection.dialect.name != "sqlite":
                raise
            if size == 1:
                raise hash_chain.Damaged(
                    tr("Event {event} cannot be read ({error}).", event=next(numbers), error=error.orig)
                ) from error
            # Go on one by one, to find the event at which the file is damaged.
            size = 1
            continue
        if not page:
            return
        for _, origin, version, topic, state in page:
            yield hash_chain.StoredRecord(
                next(numbers), _id_text(origin), version, str(topic), bytes_of(state)
            )
        rest = query.where(EVENTS.c.id > page[-1].id)


@contextmanager
def open_log(connection: Connection) -> Iterator[LedgerApplication]:
    """Use the log inside a transaction that the caller commits or rolls back."""
    log = LedgerApplication(connection)
    with log.recorder.transaction():
        yield log
