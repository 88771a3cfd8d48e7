import shutil
from contextlib import ExitStack

import pytest
from browsing import listening
from playwright.sync_api import expect, sync_playwright
from served import serving
from stores import load_two_filings
from visiting import Visitor

import asfiled

QUIET = "--disable-gpu --disable-quic --no-first-run --disable-sync "
QUIET += "--disable-background-networking --disable-component-update"


@pytest.fixture(scope="session")
def two_filings(tmp_path_factory):
    path = tmp_path_factory.mktemp("pages") / "two-filings.db"
    with asfiled.open(path, actor="tester") as ledger:
        load_two_filings(ledger, seal_last=False)
    return path


@pytest.fixture
def site(two_filings, tmp_path):
    """The pages of the worked case, with 2020 sealed and 2021 a draft; `ledger` is the same store."""
    path = shutil.copy(two_filings, tmp_path / "site.db")
    with asfiled.open(path, actor="tester") as ledger, serving(path) as served:
        served.ledger, served.db = ledger, path
        yield served


@pytest.fixture
def coordinator(site):
    return Visitor(site, "coordinator")


@pytest.fixture
def reviewer(site):
    return Visitor(site, "reviewer")


@pytest.fixture(scope="module")
def chromium():
    if not (path := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs chromium on PATH")
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=QUIET.split())
        yield browser
        browser.close()


@pytest.fixture
def visit(chromium):
    """Sign in at an address, in a fresh browser. Anything blocked or from elsewhere fails the test."""
    faults = []
    with ExitStack() as stack:

        def signed_in(db, role, address="/", **options):
            served = stack.enter_context(serving(db))
            origin = stack.enter_context(listening(served.app))
            context = chromium.new_context(**{"base_url": origin, "java_script_enabled": False} | options)
            stack.callback(context.close)
            page = context.new_page()
            page.on("request", lambda r: r.url.startswith((origin, "data:")) or faults.append(r.url))
            page.on("console", lambda said: "Security Policy" in said.text and faults.append(said.text))
            page.goto(address)
            page.get_by_label("Token").fill(getattr(served, role).token)
            with page.expect_navigation():
                page.keyboard.press("Enter")
            return page

        yield signed_in
    assert faults == []
