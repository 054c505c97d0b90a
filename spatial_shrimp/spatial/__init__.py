"""Geometry and interpolation: outlines, metric CRSs, grids, IDW, blocks and sample designs."""
