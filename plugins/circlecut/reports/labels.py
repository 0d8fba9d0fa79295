"""The documents' wording, from labels.toml."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any

from circlecut.reports.shearing import Gauge, Part
from circlecut.reports.text import one_line
from circlecut.stored.plan import JobEntry, job_label

_LONGEST_MATERIAL = 60


class Labels:
    """Call it with a key, and with the values that the phrase names."""

    def __init__(self, language: str) -> None:
        self._language = language

    def __call__(self, key: str, **values: object) -> str:
        phrase: str = _phrases()[key][self._language]
        return phrase.format(**values)

    def material(self, name: str, thickness: float | None) -> str:
        if not (name or thickness):
            return self("no_material")
        return job_label(one_line(name, _LONGEST_MATERIAL), thickness)

    def part(self, part: Part) -> str:
        return self(f"a_{part.kind}", name=part.name)

    def against_gauge(self, gauge: Gauge) -> str:
        edge = self._edge(gauge.edge.name)
        if gauge.corner is None:
            return self("flat_edge", edge=edge)
        return self("corner", edge=edge, other=self._edge(gauge.corner))

    def verdict(self, job: JobEntry) -> str:
        """A plan is only ever called optimal together with the patterns that this holds among."""
        if job.status == "optimal" and job.family:
            return self("optimal", family=self._family(job.family))
        verdict = self("time_limit" if job.status == "time limit" else "feasible")
        return self("no_bound", verdict=verdict) if job.gap is None else verdict

    def _edge(self, name: str | int) -> str:
        return self("cut_edge", number=name) if isinstance(name, int) else self(name)

    def _family(self, family: str) -> str:
        for english, translation in _phrases()["families"].get(self._language, {}).items():
            family = family.replace(english, translation)
        return family


@cache
def _phrases() -> dict[str, Any]:
    return tomllib.loads((files(__package__) / "labels.toml").read_text(encoding="utf-8"))
