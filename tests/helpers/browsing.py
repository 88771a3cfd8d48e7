"""Chromium, and a server on loopback for it to visit."""

import socket
import threading
import time
from contextlib import contextmanager

import uvicorn


@contextmanager
def listening(app):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        server = uvicorn.Server(uvicorn.Config(app, log_config=None, ws="none"))
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            while thread.is_alive() and not server.started:
                time.sleep(0.01)
            yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            server.should_exit = True
            thread.join()


def click(page, name, role="link", exact=False):
    with page.expect_navigation():
        page.get_by_role("main").get_by_role(role, name=name, exact=exact).first.click()


def press(page, name):
    click(page, name, "button")


def table(page, name):
    return page.get_by_role("region", name=name, exact=True)
