"""plan.json -> the documents that a run publishes."""
