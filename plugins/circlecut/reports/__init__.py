"""What a run publishes: plan.json, and the documents that are all made from it."""
