ARG AIRFLOW_VERSION=3.3.2
FROM apache/airflow:${AIRFLOW_VERSION}-python3.11

# A font with Chinese glyphs, to embed in the PDF.
USER root
RUN apt-get update \
    && apt-get install -y --no-install-recommends fonts-wqy-microhei fonts-dejavu-core \
    && rm -rf /var/lib/apt/lists/*

USER airflow
COPY requirements.txt /tmp/requirements.txt
RUN pip install --no-cache-dir -r /tmp/requirements.txt

COPY --chown=airflow:root pyproject.toml README.md /tmp/circlecut/
COPY --chown=airflow:root plugins /tmp/circlecut/plugins
RUN pip install --no-cache-dir --no-deps /tmp/circlecut && rm -rf /tmp/circlecut

COPY --chown=airflow:root dags /opt/airflow/dags
