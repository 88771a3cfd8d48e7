"""Asks for every GET route and page that the application has, so that a new one is covered unnamed."""

import re
from io import BytesIO
from zipfile import ZipFile

from fastapi.routing import iter_route_contexts

_NOT_WALKED = ("/openapi.json", "/welcome")
_RANDOM_FIELDS = re.compile(r'(name="(?:csrf|key)" value=")[^"]*')


def get_routes(app):
    return [r for r in iter_route_contexts(app.routes) if "GET" in r.methods and r.path not in _NOT_WALKED]


def addresses(app, subjects, *, files=True):
    """Yield each route's path and query for each subject, which gives a value for any parameter by name.

    A route under /api is asked with what it must have, and with all of the subject that it takes; for a
    subject with `every_option`, also with each flag and choice in turn. Pages do not describe their
    parameters and pass over those that they do not take, so they are asked with none and with all.
    """
    described = app.openapi()["paths"]
    for route in get_routes(app):
        parameters = described.get(route.path, {}).get("get", {}).get("parameters", ())
        taken = {each["name"]: each for each in parameters if each["in"] == "query"}
        is_page = route.path not in described
        is_file = "limit" not in taken and not is_page
        if files or not (is_page or is_file):
            for subject in subjects:
                in_path = re.findall(r"{(\w+)", route.path)
                path = route.path_format.format(
                    **{name: subject.get(name, subject["name"]) for name in in_path}
                )
                given = {
                    name: subject[name] for name in subject if name not in ("name", "code", "every_option")
                }
                if is_page:
                    yield path, {}
                    if "name" not in in_path and not path.endswith("/sheet"):
                        yield path, given
                    continue
                least = {
                    name: given.get(name, subject["name"]) for name in taken if taken[name].get("required")
                }
                least |= {"format": "md"} if is_file and "md" in _choices(taken.get("format")) else {}
                yield path, least
                if not is_file:
                    yield (
                        path,
                        least | {name: given[name] for name in ("category", "gas", "year") if name in taken},
                    )
                if "quantity" in taken:
                    yield path, least | {"category": given["category"], "quantity": subject["name"]}
                if subject.get("every_option"):
                    options = [(name, choice) for name in taken for choice in _choices(taken[name])]
                    formats = ("md", "xlsx", "docx" if is_file else "csv") if files else ()
                    yield from (
                        (path, least | {n: choice})
                        for n, choice in options
                        if n != "format" or choice in formats
                    )


def _choices(parameter):
    schema = (parameter or {}).get("schema", {})
    kinds = schema.get("anyOf", [schema])
    choices = [
        each for kind in kinds for each in kind.get("enum", ["true"] * (kind.get("type") == "boolean"))
    ]
    return [each for each in choices if each != schema.get("default")]


def walk(client, subjects, *, files=True, **extra):
    """Return all that a client is told, by path and query: the status, the headers and the text."""
    told = {}
    for path, query in addresses(client.app, subjects, files=files):
        if (asked := (path, *sorted(query.items()))) not in told:
            response = client.get(path, params=query | extra, follow_redirects=False)
            is_office_file = "officedocument" in response.headers.get("content-type", "")
            headers = {} if is_office_file else dict(response.headers)  # Such a file holds the time.
            told[asked] = response.status_code, headers, _readable(response.content)
    return told


def _readable(content):
    if content.startswith(b"PK"):
        archive = ZipFile(BytesIO(content))
        content = b"".join(archive.read(name) for name in archive.namelist() if name != "docProps/core.xml")
    return _RANDOM_FIELDS.sub(r"\1", content.decode(errors="backslashreplace"))
