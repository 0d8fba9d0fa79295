ARG AIRFLOW_VERSION=3.3.2
FROM apache/airflow:${AIRFLOW_VERSION}-python3.11

COPY requirements.txt /tmp/requirements.txt
RUN pip install --no-cache-dir -r /tmp/requirements.txt

COPY --chown=airflow:root pyproject.toml README.md /tmp/circlecut/
COPY --chown=airflow:root include/circlecut.toml /tmp/circlecut/include/
COPY --chown=airflow:root plugins /tmp/circlecut/plugins
RUN pip install --no-cache-dir --no-deps /tmp/circlecut && rm -rf /tmp/circlecut

COPY --chown=airflow:root dags /opt/airflow/dags
