"""The planner's page: server-rendered, behind Airflow's login."""
