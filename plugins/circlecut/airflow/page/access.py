"""Who may see the page, and who may put files in the inbox."""

from typing import Annotated
from urllib.parse import urlsplit

from airflow.api_fastapi.core_api.security import GetUserDep, requires_access_dag
from fastapi import Depends, HTTPException, Request

from circlecut.airflow.links import base_url
from circlecut.airflow.wiring import DAG_ID

can_view = requires_access_dag("GET", param_dag_id=DAG_ID)
can_edit = requires_access_dag("PUT", param_dag_id=DAG_ID)


def same_site(request: Request) -> None:
    """Refuse a post that another site's page made with the user's cookie.

    Browsers say where a request comes from, and pages cannot forge that. Nor can they add a token.
    """
    headers = request.headers
    if site := headers.get("sec-fetch-site"):
        trusted = site == "same-origin"
    elif origin := headers.get("origin"):
        trusted = urlsplit(origin).netloc in {headers.get("host"), urlsplit(base_url()).netloc} - {
            ""
        }
    else:
        trusted = headers.get("authorization", "").lower().startswith("bearer ")
    if not trusted:
        raise HTTPException(403, "This form was not sent from the circlecut page.")


def _is_editor(request: Request, user: GetUserDep) -> bool:
    try:
        can_edit(request, user)
    except HTTPException:
        return False
    return True


IsEditor = Annotated[bool, Depends(_is_editor)]
