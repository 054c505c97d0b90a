"""The report of the stage matrix."""
