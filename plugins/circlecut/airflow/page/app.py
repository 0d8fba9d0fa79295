"""The web app. Every route needs the right to see the nightly DAG."""

from collections.abc import Awaitable, Callable

from fastapi import Depends, FastAPI, Request, Response
from starlette.exceptions import HTTPException

from circlecut.airflow.page import floor, upload, views
from circlecut.airflow.page.access import can_view
from circlecut.airflow.page.render import render
from circlecut.nightly.night import BAD_DATA

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src 'self'; "
    "form-action 'self'; frame-ancestors 'self'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "private, no-cache",
}

app = FastAPI(dependencies=[Depends(can_view)], openapi_url=None)
app.include_router(views.router)
app.include_router(upload.router)
app.include_router(floor.router)


@app.middleware("http")
async def _add_headers(
    request: Request, respond: Callable[[Request], Awaitable[Response]]
) -> Response:
    response = await respond(request)
    response.headers.update(_HEADERS)
    return response


def _explain(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return render(request, "message.html", error.status_code, message=error.detail)
    return render(request, "message.html", 503, message=str(error))


for _kind in HTTPException, OSError, *BAD_DATA:
    app.add_exception_handler(_kind, _explain)
