"""Layers and rasters. `points.py`, `vectors.py` and `rasters.py` are the ways in."""
