"""The reviewer's copy of the books: what has been filed, and nothing of any draft."""

from dataclasses import replace

from asfiled.projections.books import Books
from asfiled.projections.view import View


def published(view: View, current: View) -> View | None:
    """Return what a reviewer may know of a view, or None if nothing in it has been filed."""
    books = view.books
    submissions = {name: entry for name, entry in books.submissions.items() if entry.state != "draft"}
    if not submissions:
        return None
    revisions = {name: entry for name, entry in books.revisions.items() if entry.submission in submissions}
    inventory = replace(books.inventory, last_command="")
    return View(Books(inventory, submissions, books.categories, revisions, {}, books.document, conceals=True))
