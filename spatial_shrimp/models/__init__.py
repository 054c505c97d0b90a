"""Population models: cohorts, the nursery, stage matrices, state-space stages and predation."""
