"""A category's method sheet, shown within a page."""

from fastapi import APIRouter, Response
from markupsafe import Markup

from asfiled.api.pages.page import Viewing
from asfiled.api.pages.submission import breadcrumbs_to, submission_frame
from asfiled.api.service import service_of
from asfiled.formats.document import PAGE
from asfiled.formats.layouts import lay_out
from asfiled.formats.writers.html import html_body
from asfiled.projections.queries.options import SheetOptions

router = APIRouter()


@router.get("/submissions/{submission}/categories/{code}/sheet")
def sheet(page: Viewing, submission: str, code: str) -> Response:
    record, category_id = page.view.state.submission(submission), page.find(code)
    with service_of(page.request).heavy_work_lock:
        answer = page.queries.run(SheetOptions(category=code, submission=record.id))
        document = lay_out(answer, PAGE._replace(pictures=True))
    return page.render(
        "sheet.html",
        submission=submission_frame(page, record, breadcrumbs_to(page, record.id, category_id)),
        code=page.view.tree(record.id).nodes[category_id].code,
        title=document.title,
        body=Markup(html_body(document)),
    )
