"""Paths that reach GDAL as they were given."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pyogrio.util import vsi_path


@contextmanager
def plain_path(path: Path) -> Iterator[Path]:
    """The path, or a link to it where pyogrio would take a "!" or ";" in it for part of a URL."""
    path = path.absolute()
    if vsi_path(str(path)) == str(path):
        yield path
        return
    # A shapefile's other parts must be found beside the link.
    parts = {path, *(other for other in path.parent.iterdir() if other.stem == path.stem)}
    with tempfile.TemporaryDirectory() as folder:
        for part in parts:
            Path(folder, "layer" + part.suffix).symlink_to(part)
        yield Path(folder, "layer" + path.suffix)
