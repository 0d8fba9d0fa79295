"""Open lines and stock -> one job for each material -> verified plans."""
