"""Runs the application under uvicorn, in one process or several."""

import gc
import json
import logging
import os
import re
import socket
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial
from ipaddress import ip_address
from typing import TYPE_CHECKING

import uvicorn
from uvicorn.supervisors import Multiprocess

from asfiled.domain.errors import Refusal
from asfiled.language import tr
from asfiled.ledger.access import Access
from asfiled.ledger.storage.database import Database
from asfiled.ledger.storage.store import Store

if TYPE_CHECKING:
    from fastapi import FastAPI


class JSONLines(logging.Formatter):
    """One object a line. A request's fields come as the record's `fields`."""

    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        fields = getattr(record, "fields", None) or {"message": record.getMessage()}
        return json.dumps({"time": time, "level": record.levelname.lower(), **fields})


_LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": f"{__name__}.JSONLines"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {"asfiled.service": {"level": "INFO"}},
}


def run(db: str, *, host: str, port: int, workers: int, say: Callable[[str], None]) -> None:
    """Serve until a signal comes. `say` is given what the person at the terminal needs to know."""
    with _listen(host, port) as listener, suppress(KeyboardInterrupt):
        address, port = listener.getsockname()[:2]
        origin = f"http://{_reachable(address)}:{port}"
        code, empty = _first_code(db)
        say(tr("Serving at {origin} until Ctrl+C.", origin=origin))
        if empty:
            say(tr("The store at {db} is empty. The first page starts an inventory.", db=Database(db).name))
        if not ip_address(address).is_loopback:
            say(tr("Other machines can connect, and nothing is encrypted: put a TLS proxy in front."))
        if code:
            from asfiled.api.auth import LINK_PATH

            say(f"There is no token yet. Sign in once, within an hour, at {origin}{LINK_PATH}?code={code}")
        else:
            command = f"asfiled token create NAME --role admin{_db_option(db)}"
            say(tr("Sign in with a token. To make your own: {command}", command=command))
        config = uvicorn.Config(
            partial(_worker_app, db),
            factory=True,
            workers=workers,
            log_config=_LOGGING,
            access_log=False,
            server_header=False,
            ws="none",
            timeout_graceful_shutdown=30,
            timeout_worker_healthcheck=60,
        )
        if workers > 1:
            Multiprocess(config, sockets=[listener]).run()
        else:
            uvicorn.Server(config).run(sockets=[listener])


def _worker_app(db: str) -> "FastAPI":
    from asfiled.api.app import create_app

    app = create_app(Store(db))
    # Figures are many small objects that live long. By default the collector would keep walking them.
    gc.freeze()
    gc.set_threshold(20_000, 20, 20)
    return app


def _listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=1024)
    except (OSError, UnicodeError, TypeError) as error:
        said = os.strerror(number) if (number := getattr(error, "errno", 0) or 0) > 0 else "no such address"
        cause = tr(
            "The service cannot listen on {host}, port {port} ({said}).", host=host, port=port, said=said
        )
        raise Refusal(cause, tr("Choose another `--port` or `--host`.")) from None
    # Connections inherit this. Without it each answer's body waits 40 ms behind its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    listener.set_inheritable(True)
    return listener


def _reachable(address: str) -> str:
    if ip_address(address).is_unspecified:
        return "localhost"
    return f"[{address}]" if ":" in address else address


def _db_option(db: str) -> str:
    """Return the `--db` that leads another command to this store, in quotes that every shell reads."""
    if db == os.environ.get("ASFILED_DB"):
        return ""
    name = Database(db).name  # Without any password.
    return f" --db {name}" if re.fullmatch(r"[\w./:@-]+", name) else f' --db "{name}"'


def _first_code(db: str) -> tuple[str | None, bool]:
    """Return a sign-in code if no token has ever been made for the store, and whether that is empty."""
    from asfiled.ledger.commands import local_actor

    store = Store(db)
    try:
        is_empty = not store.inventory_ids()
        return Access(store).create_code(local_actor()), is_empty
    finally:
        store.close()
