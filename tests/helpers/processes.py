"""Runs the command line in real processes, to which something happens on the way.

They fork from a server that has asfiled imported already, so that a test can afford dozens.
"""

import ctypes
import multiprocessing
import os
import resource
import shlex
import signal
import sys
import time
from itertools import count
from types import SimpleNamespace

from sqlalchemy import Engine, event

CONTEXT = multiprocessing.get_context("forkserver")
CONTEXT.set_forkserver_preload(
    [
        *("pytest", "psycopg", "globalwarmingpotentials", "sqlalchemy.dialects.postgresql"),
        *("sqlalchemy.dialects.sqlite", "asfiled.cli.main", "asfiled.ledger.commands"),
        *(
            "asfiled.formats.filings.detect",
            "asfiled.formats.revisions.revision_file",
            "asfiled.formats.revisions.single_revision",
        ),
    ]
)


class Command:
    """`mishap` is a function of this module with its arguments; it runs in the new process first."""

    def __init__(self, words, db, *mishap):
        self._reader, writer = CONTEXT.Pipe(duplex=False)
        words = [*shlex.split(words), "--db", str(db)]
        self.process = CONTEXT.Process(target=_run, args=(words, writer, mishap))
        self.process.start()

    def result(self):
        """Wait, and return the exit `code` and all that it `said`."""
        said = b"".join(iter(lambda: os.read(self._reader.fileno(), 1 << 16), b""))
        self.process.join()
        return SimpleNamespace(code=self.process.exitcode, said=said.decode())


def run(words, db, *mishap):
    return Command(words, db, *mishap).result()


def _run(words, pipe, mishap):
    from asfiled.cli.main import main

    signal.alarm(120)
    os.environ.pop("ASFILED_DEBUG", None)
    for stream in (sys.stdout, sys.stderr):
        os.dup2(pipe.fileno(), stream.fileno())
    if mishap:
        mishap[0](*mishap[1:])
    main(words)


def _after_statement(number, act):
    numbers = count(1)
    event.listen(
        Engine, "after_cursor_execute", lambda connection, *_: next(numbers) == number and act(connection)
    )


def killed_after_statement(number):
    _after_statement(number, lambda _: os.kill(os.getpid(), signal.SIGKILL))


def killed_after_seconds(seconds):
    """The alarm's default action ends the process at once, wherever it is."""
    signal.setitimer(signal.ITIMER_REAL, seconds)


def killed_writing_byte(size):
    """Die in the middle of SQLite's commit, with the file half written."""
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    disk_full_at(size)


def disk_full_at(size):
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


def dropped_after_statement(number, url):
    """Have the server end this command's own session."""
    import psycopg

    def drop(connection):
        pid = connection.connection.driver_connection.info.backend_pid
        with psycopg.connect(url, autocommit=True) as other:
            other.execute("SELECT pg_terminate_backend(%s)", [pid])
            while other.execute("SELECT 1 FROM pg_stat_activity WHERE pid = %s", [pid]).fetchone():
                time.sleep(0.005)

    _after_statement(number, drop)


def together(barrier):
    barrier.wait(60)


def without_privilege():
    """Root may write to any file. Give that up, so that permissions count."""
    if os.geteuid() == 0:
        version_3, no_capabilities = (ctypes.c_uint32 * 2)(0x20080522, 0), (ctypes.c_uint32 * 6)()
        assert ctypes.CDLL(None).capset(version_3, no_capabilities) == 0
