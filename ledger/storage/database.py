"""Connections and transactions on SQLite and PostgreSQL, and their failures in plain words."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import URL, Connection, create_engine, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError, SQLAlchemyError

from asfiled.domain.errors import Refusal, StoreError
from asfiled.language import Message, tr

LOCK_SECONDS = 60
CONNECT_SECONDS = 15
_LOCK_KEY = int.from_bytes(b"asfiled")
_SILENCE = logging.NullHandler()

_REMEDIES = {
    ("disk is full", "no space left", "disk i/o"): Message(
        "Check that its disk works and has space, and try again."
    ),
    ("readonly", "read-only", "permission denied"): Message(
        "Ask for the right to write to it, or work on a copy."
    ),
    ("not a database", "malformed", "corrupt", "invalid page"): (
        Message(
            "Check `--db`. If that is the store, it is damaged: run `asfiled verify`, and restore a backup."
        )
    ),
    ("locked", "lock timeout"): Message(
        "Another command held it for {lock_seconds} seconds. Try again.", lock_seconds=LOCK_SECONDS
    ),
    ("unable to open",): Message("Check that its folder exists and that you may write there."),
    ("connection", "server closed"): Message(
        "Check that the server is up and the address right, and try again."
    ),
}
_IN_DOUBT = Message(
    "The command is either recorded whole or not at all: look with `asfiled submissions` "
    "or `asfiled history` before you repeat it."
)


class Database:
    """A file, or a PostgreSQL URL."""

    def __init__(self, location: str | os.PathLike[str]) -> None:
        text = os.fspath(location)
        self.path = None if "://" in text else Path(text).expanduser().absolute()
        if self.path:
            self.name = text
            # The driver's own transactions are off: they would begin too late, after the first read.
            arguments = {"timeout": LOCK_SECONDS, "isolation_level": None, "check_same_thread": False}
            url = URL.create("sqlite", database=str(self.path))
            self.engine = create_engine(url, connect_args=arguments, max_overflow=-1)
        else:
            url = _postgres_url(text)
            self.name = url.set(drivername="postgresql", query={}).render_as_string(hide_password=True)
            # Without a handler, the driver would print its own account of a failure beside ours.
            logging.getLogger("psycopg").addHandler(_SILENCE)
            try:
                url = url.update_query_dict({"connect_timeout": str(CONNECT_SECONDS), **url.query})
                self.engine = create_engine(url, pool_pre_ping=True, pool_timeout=LOCK_SECONDS)
            except ImportError:
                remedy = tr("Install asfiled with its extra, as in: pip install '.[postgres]'.")
                raise StoreError(tr("The PostgreSQL driver is not installed."), remedy) from None

    def may_exist(self) -> bool:
        """Tell whether connecting would find something, rather than leave an empty file behind."""
        return self.path is None or self.path.exists()

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """See one state of the store throughout."""
        with self._failures(), self.engine.connect() as connection:
            isolate = "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ"
            connection.exec_driver_sql("BEGIN" if self.path else isolate)
            yield connection

    @contextmanager
    def glancing(self) -> Iterator[Connection]:
        """Read with a single statement, which needs no transaction of ours to see one state."""
        with self._failures(), self.engine.connect() as connection:
            # On a server, beginning one and ending it would each cost a round trip.
            yield connection if self.path else connection.execution_options(isolation_level="AUTOCOMMIT")

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """Hold the write lock from before the first read, and commit all or nothing."""
        with self._failures(), self.engine.connect() as connection:
            if self.path:
                # At the default level, a power cut just after a commit can still undo it.
                connection.exec_driver_sql("PRAGMA synchronous = EXTRA")
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                connection.exec_driver_sql(f"SET LOCAL lock_timeout = '{LOCK_SECONDS}s'")
                connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_LOCK_KEY})")
            yield connection
            try:
                connection.commit()
            except DBAPIError as error:
                if not error.connection_invalidated:
                    raise
                cause = tr("The connection to the store was lost while it was saving.")
                raise StoreError(cause, str(_IN_DOUBT), place=self.name) from error

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def _failures(self) -> Iterator[None]:
        try:
            yield
        except Refusal:
            raise
        except Exception as error:
            if (failure := self._first_failure(error)) is None:
                raise
            said = (str(failure).strip() or tr("no reason given")).splitlines()[0][:200]
            remedies = (
                str(remedy) for words, remedy in _REMEDIES.items() if any(w in said.lower() for w in words)
            )
            remedy = next(remedies, tr("`asfiled verify` checks the store."))
            raise StoreError(
                tr("The store cannot be used ({said}).", said=said), remedy, place=self.name
            ) from error

    def _first_failure(self, error: BaseException | None) -> BaseException | None:
        """Find the driver's own words, beneath eventsourcing's wrapping and any failure to roll back."""
        found = None
        while error is not None:
            if isinstance(error, SQLAlchemyError | self.engine.dialect.loaded_dbapi.Error):
                found = error
            error = error.__cause__ or error.__context__
        return found


def _postgres_url(text: str) -> URL:
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        url = None
    if url is None or url.get_backend_name() not in ("postgresql", "postgres"):
        raise StoreError(
            tr("That is not the address of a store."), tr("Give a file, or postgresql://user@host/name.")
        )
    return url.set(drivername="postgresql+psycopg")
