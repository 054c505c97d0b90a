"""A figure as a PNG, drawn once for both the page and print."""

import struct
import zlib
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

_PIXELS_PER_INCH = 200
# A figure as wide as the report's page then prints 15 cm wide, which fits A4 and US Letter.
_PRINTED_PER_METRE = round(300 / 0.0254)


def as_png(figure: Figure) -> Future[bytes]:
    """Compressing goes on beside the next figure."""
    figure.set_dpi(_PIXELS_PER_INCH)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()  # `savefig` would go through the whole figure once more, only to lay it out.
    worker = ThreadPoolExecutor(1)
    png = worker.submit(_compress, np.asarray(canvas.buffer_rgba()))
    worker.shutdown(wait=False)
    return png


def _compress(pixels: np.ndarray) -> bytes:
    """Pillow tries every filter on each row: three times the work, for a file no smaller."""
    height, width, _ = pixels.shape
    rows = np.zeros((height, 1 + 3 * width), np.uint8)  # Each starts with 0, for "no filter".
    for colour in range(3):
        rows[:, 1 + colour :: 3] = pixels[..., colour]
    chunks = (
        b"IHDR" + struct.pack(">2I5B", width, height, 8, 2, 0, 0, 0),
        b"pHYs" + struct.pack(">2IB", _PRINTED_PER_METRE, _PRINTED_PER_METRE, 1),
        b"IDAT" + zlib.compress(rows.data, 2),
        b"IEND",
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(it) - 4) + it + struct.pack(">I", zlib.crc32(it)) for it in chunks
    )
