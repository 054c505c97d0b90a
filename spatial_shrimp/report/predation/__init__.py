"""The report of the predation model."""
