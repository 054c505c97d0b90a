"""A raster on a map, drawn without matplotlib's general resampling, which is slow."""

from typing import Any

import numpy as np
from matplotlib.image import AxesImage
from matplotlib.transforms import Bbox, IdentityTransform


class CellImage(AxesImage):
    """North is up, and each pixel takes the colour of the cell under its centre."""

    def make_image(self, renderer: Any, magnification: float = 1.0, unsampled: bool = False) -> Any:
        west, east, south, north = self.get_extent()
        whole = Bbox([[west, south], [east, north]]).transformed(self.get_transform())
        seen = Bbox.intersection(whole, self.get_clip_box() or whole)
        if magnification != 1 or unsampled or seen is None or self.get_alpha() is not None:
            return super().make_image(renderer, magnification, unsampled)
        left, bottom, right, top = np.round(seen.extents)
        colours = np.ascontiguousarray(self.to_rgba(np.ma.asarray(self.get_array()), bytes=True))
        height, width, _ = colours.shape
        rows = (whole.y1 - np.arange(bottom + 0.5, top)) / whole.height * height
        columns = (np.arange(left + 0.5, right) - whole.x0) / whole.width * width
        pixels = colours.view(np.uint32).take(rows.astype(int), 0, mode="clip")
        pixels = pixels.take(columns.astype(int), 1, mode="clip")
        return pixels.view(np.uint8) if pixels.size else None, left, bottom, IdentityTransform()
