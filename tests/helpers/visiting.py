"""A visitor to the pages with no browser: follows links, and sends forms as they are shown."""

from urllib.parse import urljoin

from fastapi.testclient import TestClient
from lxml import html


def words(element):
    return " ".join(" ".join(element.itertext()).split())


class Shown:
    """A page as it came."""

    def __init__(self, client, response):
        self.client, self.response, self.status = client, response, response.status_code
        self.address = response.url.raw_path.decode()
        self.tree = html.fromstring(response.text)
        self.text = words(self.tree.find(".//main"))
        self.title = words(self.tree.find(".//h1"))
        self.alert = " ".join(map(words, self.tree.xpath("//*[@role='alert']")))

    def rows(self, table):
        """Return the body of the table of that label, as the words of each cell."""
        return [
            [*map(words, row)]
            for row in self.tree.xpath("//*[@aria-label=$label]/table/tbody/tr", label=table)
        ]

    def link(self, text):
        return next(a.get("href") for a in self.tree.iter("a") if text in words(a))

    def follow(self, text):
        return Shown(self.client, self.client.get(self.link(text)))

    def value(self, name):
        return self.tree.xpath("//*[@name=$name]", name=name)[0].value

    def send(self, button, files=None, **typed):
        """Press a button. `files` maps a field to a name and bytes, or to several such pairs."""
        pressed = next(each for each in self.tree.xpath("//main//button") if words(each).startswith(button))
        form, fields = next(pressed.iterancestors("form")), {}
        for name, value in form.form_values():
            fields.setdefault(name, []).append(value.removeprefix("\n"))
        assert {*typed, *(files or ())} <= {each.name for each in form.inputs}
        fields |= typed | ({pressed.get("name"): pressed.get("value")} if pressed.get("name") else {})
        address = urljoin(self.address, form.get("action", ""))
        if form.method == "GET":
            return Shown(self.client, self.client.get(address.partition("?")[0], params=fields))
        chosen = [
            (n, f)
            for n, given in (files or {}).items()
            for f in (given if isinstance(given, list) else [given])
        ]
        return Shown(self.client, self.client.post(address, data=fields, files=chosen or None))


class Visitor:
    def __init__(self, served, role=None, **limits):
        self.client = TestClient(served.app)
        if role:
            self.client.post("/sign-in", data={"token": served.client(role, **limits).token})

    def get(self, address, **query):
        """An address with no leading slash is within inventory XYZ."""
        address = address if address.startswith("/") else f"/inventories/XYZ/{address}".removesuffix("/")
        return Shown(self.client, self.client.get(address, params=query or None))
