import json
import re
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager

import httpx
from served import API, load_filed, reason_only, rows


@contextmanager
def running(db, *options):
    """Give the process and its address. What it says comes on `stderr`."""
    command = [sys.executable, "-m", "asfiled", "serve", "--db", db, "--port", "0", *options]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield process, re.search(r"http://127\.0\.0\.1:[0-9]+", process.stderr.readline())[0]
        finally:
            process.terminate()


def test_a_newcomer_signs_in_by_the_printed_link_which_the_log_leaves_out(books, write, tmp_path):
    load_filed(books, write)
    with (
        running(tmp_path / "books.db") as (process, origin),
        httpx.Client(timeout=60, trust_env=False) as web,
    ):
        link = process.stderr.readline().split()[-1]
        assert web.get(link).status_code == 303
        assert len(rows(web.get(f"{origin}{API}/submissions"))) == 2

        process.send_signal(signal.SIGINT)
        log = list(map(json.loads, process.stderr))
        assert process.wait() == 0

    assert [line["path"] for line in log] == ["/welcome", f"{API}/submissions"]
    assert link.partition("=")[2] not in str(log)


def test_several_processes_serve_one_store_and_print_no_link_once_there_is_a_token(ledger, db, write):
    load_filed(ledger, write)
    headers = {"Authorization": f"Bearer {ledger.token_create('Cory', role='coordinator')}"}
    with running(db, "--workers", "2") as (process, origin):
        for number in range(6):
            options = {"headers": headers, "timeout": 60, "trust_env": False}  # A new connection each time.
            httpx.post(f"{origin}{API}/revisions", json=reason_only(f"r{number}", 2021), **options)
            assert (
                rows(httpx.get(f"{origin}{API}/categories/1.A/history", **options))[-1]["id"] == f"r{number}"
            )

        assert process.stderr.readline().endswith(f"asfiled token create NAME --role admin --db {db}\n")
        assert json.loads(process.stderr.readline())["caller"] == "Cory"


def test_an_empty_store_is_served_and_leads_to_the_form_that_starts_an_inventory(tmp_path):
    with running(tmp_path / "new.db") as (process, _), httpx.Client(timeout=60, trust_env=False) as web:
        assert "new.db is empty" in process.stderr.readline()
        page = web.get(process.stderr.readline().split()[-1], follow_redirects=True)

    assert (page.status_code, page.url.path) == (200, "/start")


def test_serve_refuses_a_port_that_is_taken(cli):
    with socket.create_server(("127.0.0.1", 0)) as ours:
        refused = cli("serve --port", ours.getsockname()[1])

    assert refused.code == 1 and "--port" in refused.err
