"""The report of the stage model."""
