"""The operator that solves."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from airflow.sdk import BaseOperator
from airflow.sdk.exceptions import AirflowFailException

from circlecut.airflow.faults import sorted_for_airflow
from circlecut.airflow.links import ScheduleLink
from circlecut.settings import load_settings

if TYPE_CHECKING:
    from airflow.sdk import Context


class CircleCutOperator(BaseOperator):
    """Solves cutting-stock problems, and writes only plans that the verifier has passed.

    Give `orders` and `out` to use it in a DAG of your own. It then does what `circlecut plan` does,
    keeps no state, and returns `{"schedule": path, "plan": path, "sheets": count}`.

    :param orders: one order file or several. (templated)
    :param out: the folder for the schedule, plan.json and the shop documents. (templated)
    :param settings: overrides, such as `{"sheets": ["2000x1000"], "method": "paper"}`. The key
        `config` names the settings file. (templated)
    :param jobs: instead of all that, job files as `ReadOperator` returns them. (templated)
    """

    template_fields: Sequence[str] = ("orders", "out", "settings", "jobs")
    operator_extra_links = (ScheduleLink(),)
    ui_color = "#cfe3f5"

    def __init__(
        self,
        *,
        orders: str | Path | Sequence[str | Path] | None = None,
        out: str | Path | None = None,
        settings: Mapping[str, Any] | None = None,
        jobs: Sequence[str] | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(**kwargs)
        self.orders = orders
        self.out = out
        self.settings = settings
        self.jobs = jobs

    def execute(self, context: Context) -> dict[str, Any] | None:
        from circlecut.nightly import night

        with sorted_for_airflow():
            if self.jobs is not None:
                night.solve([Path(job) for job in self.jobs], self.log.info)
                return None
            if not self.orders or not self.out:
                raise AirflowFailException("CircleCutOperator needs `orders` and `out`")
            orders = [self.orders] if isinstance(self.orders, str | Path) else self.orders
            return self._plan([Path(order) for order in orders], Path(self.out))

    def _plan(self, orders: Sequence[Path], out: Path) -> dict[str, Any]:
        from circlecut.planning.files import plan_files
        from circlecut.reports.documents import write_documents

        settings = load_settings(**self.settings or {})
        plan = plan_files(orders, settings, self.log.info)
        write_documents(plan, out, settings)
        sheets = sum(job.sheets for job in plan.jobs)
        return {
            "schedule": str(out / "schedule.xlsx"),
            "plan": str(out / "plan.json"),
            "sheets": sheets,
        }
