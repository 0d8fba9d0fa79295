"""Plans the order workbooks in the inbox, and publishes the cutting schedule."""

from datetime import UTC, datetime, timedelta

from airflow.sdk import DAG

from circlecut import airflow as cc

settings = cc.load_settings()
hooks = cc.Hooks.mail(settings.notify_email)  # or cc.Hooks(on_rejected=[any notifier], ...)

with DAG(
    cc.DAG_ID,
    description=__doc__,
    schedule=cc.nightly_schedule(settings),
    start_date=datetime(2026, 1, 1, tzinfo=UTC),
    catchup=False,
    max_active_runs=1,
    dagrun_timeout=timedelta(hours=12),
    params=cc.nightly_params(),
    tags=["circlecut"],
    default_args={
        "retries": 3,
        "retry_delay": timedelta(seconds=settings.retry_seconds),
        "retry_exponential_backoff": 3,
        "execution_timeout": timedelta(hours=1),
        "on_failure_callback": hooks.failed,
    },
) as dag:
    token = cc.CollectOperator(task_id="collect").output
    read = cc.ReadOperator(task_id="read_orders", token=token)
    solve = cc.CircleCutOperator.partial(
        task_id="solve", execution_timeout=timedelta(hours=6), on_failure_callback=[]
    ).expand(jobs=read.output)
    # What was solved is published even if a solve failed; `archive` then fails the run.
    publish = cc.PublishOperator(
        task_id="publish", token=token, trigger_rule="all_done", outlets=[cc.SCHEDULE]
    )
    archive = cc.ArchiveOperator(task_id="archive", hooks=hooks, trigger_rule="none_failed")

    solve >> publish
    [read, publish] >> archive
