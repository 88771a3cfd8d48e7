"""Every page's route, and the page that shows a refusal."""

from fastapi import APIRouter, Request, Response

from asfiled.api.problems import Problem, problem_response

router = APIRouter()


def error_page(request: Request, problem: Problem) -> Response:
    """Show why a request outside /api was refused. A status of 401 means that nobody is signed in."""
    return problem_response(problem)
