# circlecut for a whole plant. `make compose-up` writes the secrets to .env and starts it;
# docs/operations.md explains the rest.

x-airflow: &airflow
  image: circlecut:local
  user: "${AIRFLOW_UID:?run make compose-up}:0"
  restart: unless-stopped
  environment: &environment
    AIRFLOW__CORE__EXECUTOR: CeleryExecutor
    AIRFLOW__CORE__LOAD_EXAMPLES: "False"
    AIRFLOW__CORE__DAGS_ARE_PAUSED_AT_CREATION: "False"
    AIRFLOW__CORE__FERNET_KEY: ${FERNET_KEY:?run make compose-up}
    AIRFLOW__CORE__EXECUTION_API_SERVER_URL: http://execution-api:8080/execution/
    AIRFLOW__CORE__AUTH_MANAGER: airflow.api_fastapi.auth.managers.simple.simple_auth_manager.SimpleAuthManager
    AIRFLOW__CORE__SIMPLE_AUTH_MANAGER_USERS: admin:admin,planner:user,viewer:viewer
    AIRFLOW__CORE__SIMPLE_AUTH_MANAGER_PASSWORDS_FILE: /opt/airflow/passwords.json
    AIRFLOW__DATABASE__SQL_ALCHEMY_CONN: postgresql+psycopg2://airflow:${POSTGRES_PASSWORD:?run make compose-up}@postgres:5432/airflow
    AIRFLOW__CELERY__RESULT_BACKEND: db+postgresql+psycopg2://airflow:${POSTGRES_PASSWORD}@postgres:5432/airflow
    AIRFLOW__CELERY__BROKER_URL: redis://:${REDIS_PASSWORD:?run make compose-up}@redis:6379/0
    AIRFLOW__CELERY__WORKER_CONCURRENCY: "1"
    AIRFLOW__API__BASE_URL: ${WEB_URL}
    AIRFLOW__API__SECRET_KEY: ${API_SECRET_KEY:?run make compose-up}
    AIRFLOW__API_AUTH__JWT_SECRET: ${JWT_SECRET:?run make compose-up}
    # The task of a worker that has died is retried after a minute, not after five.
    AIRFLOW__SCHEDULER__TASK_INSTANCE_HEARTBEAT_TIMEOUT: "60"
    # Airflow fails a task that is queued for long. So tasks are queued only for a free worker,
    # and one may wait out another's solve while a worker is down.
    AIRFLOW__CORE__PARALLELISM: ${WORKERS:-2}
    AIRFLOW__SCHEDULER__TASK_QUEUED_TIMEOUT: "3600"
    CIRCLECUT_CONFIG: /opt/airflow/include/circlecut.toml
    CIRCLECUT_ROOT: /opt/airflow/plant
    NUMBA_CACHE_DIR: /opt/airflow/kernels
  volumes:
    - ./include:/opt/airflow/include:ro
    - ${PLANT_DIR:?run make compose-up}:/opt/airflow/plant
    - ./var/compose/logs:/opt/airflow/logs
    - ./var/compose/kernels:/opt/airflow/kernels
  depends_on:
    init:
      condition: service_completed_successfully

x-health: &health
  interval: 30s
  timeout: 30s
  retries: 5
  start_period: 60s

services:
  postgres:
    image: postgres:15
    user: postgres
    restart: unless-stopped
    environment:
      POSTGRES_USER: airflow
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      <<: *health
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, airflow]
      interval: 5s

  redis:
    image: redis:7.2
    user: redis
    restart: unless-stopped
    command: [redis-server, --requirepass, "${REDIS_PASSWORD}", --save, ""]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD}
    healthcheck:
      <<: *health
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 5s

  # Migrates the database, and compiles the kernels into the cache that all workers share.
  init:
    <<: *airflow
    build: .
    restart: "no"
    command: [bash, -c, airflow db migrate && circlecut compile]
    depends_on:
      postgres:
        condition: service_healthy
      redis:
        condition: service_healthy

  api-server:
    <<: *airflow
    environment:
      <<: *environment
      # The proxy's address is Docker's to choose. Only this host can reach the port.
      FORWARDED_ALLOW_IPS: "*"
      PASSWORDS: '{"admin": "${ADMIN_PASSWORD:?run make compose-up}", "planner": "${PLANNER_PASSWORD:?run make compose-up}", "viewer": "${VIEWER_PASSWORD:?run make compose-up}"}'
    command:
      - bash
      - -c
      - >-
        printenv PASSWORDS > "$$AIRFLOW__CORE__SIMPLE_AUTH_MANAGER_PASSWORDS_FILE"
        && exec airflow api-server --apps core --proxy-headers
    ports:
      - 127.0.0.1:${WEB_PORT}:8080
    healthcheck:
      <<: *health
      test: [CMD, curl, --fail, --silent, "http://localhost:8080/api/v2/monitor/health"]

  # What tasks report to. Apart from the UI, it stays at its address whatever path WEB_URL has.
  execution-api:
    <<: *airflow
    environment:
      <<: *environment
      AIRFLOW__API__BASE_URL: http://execution-api:8080
    command: [api-server, --apps, execution]
    healthcheck:
      <<: *health
      test: [CMD, curl, --fail, --silent, "http://localhost:8080/execution/health"]

  scheduler:
    <<: *airflow
    command: [scheduler, --skip-serve-logs]
    healthcheck:
      <<: *health
      test: [CMD, airflow, jobs, check, --job-type, SchedulerJob, --local]

  dag-processor:
    <<: *airflow
    command: [dag-processor]
    healthcheck:
      <<: *health
      test: [CMD, airflow, jobs, check, --job-type, DagProcessorJob, --local]

  triggerer:
    <<: *airflow
    command: [triggerer, --skip-serve-logs]
    healthcheck:
      <<: *health
      test: [CMD, airflow, jobs, check, --job-type, TriggererJob, --local]

  # One solve keeps one core busy, so a worker takes one task. Set WORKERS in .env.
  worker:
    <<: *airflow
    command: [celery, worker, --skip-serve-logs]
    environment:
      <<: *environment
      DUMB_INIT_SETSID: "0" # lets a stopping worker finish its task
    stop_grace_period: 2m
    deploy:
      replicas: ${WORKERS:-2}
    healthcheck:
      <<: *health
      test:
        - CMD-SHELL
        - celery --app airflow.providers.celery.executors.celery_executor.app inspect ping -d "celery@$$HOSTNAME"

volumes:
  database:
