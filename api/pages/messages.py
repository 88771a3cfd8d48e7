"""Shows the ledger's messages on a page: a command that one names becomes a link, and an option a field."""

import re

from jinja2 import pass_context
from jinja2.runtime import Context
from markupsafe import Markup, escape

from asfiled.language import Message, tr

_OPTIONS = {
    "--allow-unknown": Message("Seal with unknown figures"),
    "--category": Message("Category"),
    "--co2e": Message("In CO2e"),
    "--complete": Message("The filing is complete"),
    "--depth": Message("Detail"),
    "--encoding": Message("Encoding"),
    "--gas": Message("Gas"),
    "--gwp": Message("GWPs"),
    "--inventory": Message("Short name"),
    "--level": Message("Level"),
    "--limit": Message("Show more of the tree"),
    "--mass": Message("In kt of the gas"),
    "--reason": Message("Reason"),
    "--submission": Message("Submission"),
    "--threshold": Message("Threshold"),
    "--year": Message("Year"),
    "--years": Message("Years"),
}
_KEYS = {
    "by": Message("The labels are of"),
    "gwp": Message("GWPs"),
    "parent": Message("Parent"),
    "potentials": Message("GWPs of further gases"),
    "range": Message("Range"),
    "remove": Message("Inputs or gases to remove"),
    "replace: true": Message("Replace the whole table"),
    "replaces": Message("Id of the revision replaced"),
    "sheet": Message("Sheet"),
    "uncertainty": Message("Uncertainty, ± %"),
    "years": Message("Years"),
}
"""The fields that stand for a revision file's keys."""
_KEY_PAGES = {
    "categories": (Message("Add a category"), "category"),
    "memo": (Message("Memo item: no"), "category"),
    "units": (Message("Name and units"), "details"),
}
_COMMAND_PAGES = {
    "categories": (Message("Categories"), "categories"),
    "history": (Message("Revisions"), "revisions"),
    "import": (Message("Import figures"), "import"),
    "open": (Message("Open a submission"), "open"),
    "record": (Message("Record a revision"), "record"),
    "review": (Message("Review"), "review-items"),
    "submissions": (Message("Submissions"), ""),
    "withdraw": (Message("Withdraw"), "revisions"),
}
_BUTTONS = {"accept": Message("Accept"), "annotate": Message("Add to the reason")}
"""The commands whose buttons stand beside what they act on."""
_SUBMISSION_PAGES = {
    "check": (Message("Checks"), "check"),
    "results": (Message("Figures"), ""),
    "worksheet": (Message("Worksheets", context="step"), "worksheets"),
}
_IN_A_FILE = (Message(", or `gwp` in a revision file"), Message(" in a revision file"))
_SUBMISSION = r"\b[0-9]{4}(?:v[0-9]+)?\b"
_NAMED = re.compile(
    rf"`([^`]+)`|(asfiled (?:open|import FILE|record)(?: (?:--submission |--gwp \w+|{_SUBMISSION}))*"
    rf"(?:{_SUBMISSION})?|(?<![-A-Za-z0-9])(?:{'|'.join(_OPTIONS)})(?![-a-z]))",
    re.ASCII,
)


@pass_context
def message(context: Context, text: str) -> Markup:
    """Return a message as HTML. Only beside the form for revision files does it speak of their keys."""
    from_file = context["page"].request.url.path.endswith("/apply")
    text = str(text)
    if not from_file:
        for phrase in _IN_A_FILE:
            text = text.replace(str(phrase), "")
    pieces, end = [], 0
    for match in _NAMED.finditer(text):
        pieces += [escape(text[end : match.start()]), _named(context, match[1] or match[2], from_file)]
        end = match.end()
    return Markup().join([*pieces, text[end:]])


def _named(context: Context, text: str, from_file: bool) -> Markup:
    page, words = context["page"], text.split() or [""]
    key, _, value = text.partition(": ")
    if words[0] == "asfiled" and len(words) > 1 and (link := _command(context, words[1], text)):
        return link
    if words[0] == "--inventory" and page.inventory:
        return _link(tr("Start an inventory"), page.address("start", id=words[1:]))
    if option := next((word for word in words if word in _OPTIONS), None):
        return _field(_OPTIONS[option], " ".join(words[words.index(option) + 1 :]))
    if not from_file and (text in _KEYS or key in _KEYS):
        return _field(_KEYS[text], "") if text in _KEYS else _field(_KEYS[key], value)
    if not from_file and key in _KEY_PAGES:
        label, path = _KEY_PAGES[key]
        typed = context["entries"].text("category") if key == "categories" and "entries" in context else ""
        return _link(str(label), page.url(path, code=typed) if page.inventory else "")
    return Markup("<code>{}</code>").format(text)


def _command(context: Context, command: str, text: str) -> Markup | None:
    page, submission = context["page"], next(iter(re.findall(_SUBMISSION, text)), "")
    if command in _BUTTONS:
        return _field(_BUTTONS[command], "")
    if command in _SUBMISSION_PAGES:
        label, tab = _SUBMISSION_PAGES[command]
        submission = submission or "".join(re.findall(r"/submissions/([^/]+)", page.request.url.path)[-1:])
        address = page.url("submissions", submission, *filter(None, [tab])) if submission else page.url()
    elif command in _COMMAND_PAGES:
        label, path = _COMMAND_PAGES[command]
        address = page.url(*filter(None, [path]), submission=submission, gwp=re.findall(r"--gwp (\w+)", text))
    else:
        return None
    if command == "open" and submission:
        label = Message("Open submission {submission}", submission=submission)
    return _link(str(label), address if page.inventory else "")


def _field(label: Message, value: str) -> Markup:
    return escape(tr("“{field}”", field=f"{label}: {value}" if value else label))


def _link(label: str, address: str) -> Markup:
    quoted = tr("“{field}”", field=label)
    return Markup('<a href="{}">{}</a>').format(address, quoted) if address else escape(quoted)
