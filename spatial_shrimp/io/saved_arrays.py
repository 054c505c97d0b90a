"""A folder that keeps groups of arrays by name, so that a stopped job can go on."""

import zipfile
from collections.abc import Iterator, MutableMapping
from pathlib import Path

import numpy as np

Arrays = dict[str, np.ndarray]


class SavedArrays(MutableMapping[str, Arrays]):
    """A file that was damaged, as by a power cut, counts as absent."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def _path(self, name: str) -> Path:
        return self._folder / f"{name}.npz"

    def __getitem__(self, name: str) -> Arrays:
        try:
            with self._path(name).open("rb") as file:
                return dict(np.load(file))
        except (OSError, EOFError, ValueError, zipfile.BadZipFile):
            raise KeyError(name) from None

    def __setitem__(self, name: str, arrays: Arrays) -> None:
        draft = self._path(name).with_suffix(".part")
        with draft.open("wb") as file:
            np.savez(file, **arrays)  # type: ignore[arg-type]
        draft.replace(self._path(name))

    def __delitem__(self, name: str) -> None:
        self._path(name).unlink()

    def __iter__(self) -> Iterator[str]:
        return (path.stem for path in self._folder.glob("*.npz"))

    def __len__(self) -> int:
        return sum(1 for _ in self)
