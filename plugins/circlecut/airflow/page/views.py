"""What everyone who may see the DAG can look at and download."""

from functools import lru_cache
from pathlib import Path

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import FileResponse

from circlecut.airflow.page.access import IsEditor
from circlecut.airflow.page.render import render
from circlecut.book.book import Book
from circlecut.nightly.folders import Folders
from circlecut.nightly.night import BAD_DATA
from circlecut.nightly.records import read_records
from circlecut.nightly.status import Status
from circlecut.planning.files import require_stock
from circlecut.reports.svg import pattern_svg
from circlecut.settings import Settings, load_settings
from circlecut.stored.plan import PlanFile, read_plan
from circlecut.stored.records import Record

router = APIRouter()

_RUNS_A_PAGE = 30
_NO_SCHEDULE = "This DAG run has published no schedule. If it failed, its task's log says why."


@router.get("/")
def overview(request: Request, editor: IsEditor, page: int = 0) -> Response:
    settings = load_settings()
    status = Status.read(settings)
    records = status.book.records[::-1]
    page = max(page, 0)
    return render(
        request,
        "overview.html",
        status=status,
        settings=settings,
        obstacle=_obstacle(settings),
        editor=editor,
        page=page,
        older=len(records) > (page + 1) * _RUNS_A_PAGE,
        records=records[page * _RUNS_A_PAGE :][:_RUNS_A_PAGE],
        schedules=status.book.schedules(),
    )


@router.get("/runs/{run}")
def run_page(request: Request, run: str) -> Response:
    folders = _folders()
    book = Book(read_records(folders.records))
    record = next((record for record in book.records if record.run == run), None)
    if not record:
        raise HTTPException(404, "There is no such run.")
    return _render_run(request, folders, book, record)


@router.get("/dag-runs/{run_id:path}")
def dag_run_page(request: Request, run_id: str) -> Response:
    folders = _folders()
    book = Book(read_records(folders.records))
    record = next((record for record in book.records[::-1] if record.origin == run_id), None)
    if not record:
        return render(request, "message.html", message=_NO_SCHEDULE)
    return _render_run(request, folders, book, record)


@router.get("/runs/{run}/patterns/{job}/{pattern}.svg")
def drawing(run: str, job: int, pattern: int) -> Response:
    jobs = _plan(_inside(_folders().schedules, run, "plan.json")).jobs
    if not (0 < job <= len(jobs) and 0 < pattern <= len(jobs[job - 1].patterns)):
        raise HTTPException(404, "There is no such pattern.")
    entry = jobs[job - 1]
    return Response(pattern_svg(entry, entry.patterns[pattern - 1]), media_type="image/svg+xml")


@router.get("/runs/{run}/files/{name:path}")
def schedule_file(run: str, name: str) -> Response:
    return _download(_inside(_folders().schedules, run, name))


@router.get("/runs/{run}/rejected/{name}")
def rejected_file(run: str, name: str) -> Response:
    return _download(_inside(_folders().rejected, run, name))


def _folders() -> Folders:
    return Folders.of(load_settings())


def _obstacle(settings: Settings) -> str:
    """What would stop the next run before it reads an order."""
    try:
        require_stock(settings)
    except (*BAD_DATA, OSError) as error:
        return str(error)
    return ""


def _render_run(request: Request, folders: Folders, book: Book, record: Record) -> Response:
    folder = folders.schedules / record.run
    return render(
        request,
        "run.html",
        record=record,
        successor=book.successors.get(record.run),
        plan=_plan(folder / "plan.json") if (folder / "plan.json").exists() else None,
        drawings=sorted(path.name for path in folder.glob("dxf/*.dxf")),
    )


@lru_cache(maxsize=4)
def _plan(path: Path) -> PlanFile:
    """A published plan never changes, and each of its drawings asks for it."""
    return read_plan(path)


def _inside(folder: Path, run: str, name: str) -> Path:
    """A file in a run's folder. Neither dots nor links lead out of it."""
    try:
        path = (folder / run / name).resolve()
        if run.startswith(".") or not path.is_relative_to(folder.resolve() / run):
            raise ValueError(name)
        if path.is_file():
            return path
    except (OSError, ValueError):
        pass
    raise HTTPException(404, "There is no such file.")


def _download(path: Path) -> Response:
    return FileResponse(path, filename=path.name, media_type="application/octet-stream")
