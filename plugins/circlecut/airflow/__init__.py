"""What a DAG needs of circlecut. Importing it loads neither the solver nor the documents."""

from circlecut.airflow.notify import Hooks
from circlecut.airflow.operator import CircleCutOperator
from circlecut.airflow.steps import ArchiveOperator, CollectOperator, PublishOperator, ReadOperator
from circlecut.airflow.wiring import (
    DAG_ID,
    SCHEDULE,
    load_settings,
    nightly_params,
    nightly_schedule,
)

__all__ = [
    "DAG_ID",
    "SCHEDULE",
    "ArchiveOperator",
    "CircleCutOperator",
    "CollectOperator",
    "Hooks",
    "PublishOperator",
    "ReadOperator",
    "load_settings",
    "nightly_params",
    "nightly_schedule",
]
