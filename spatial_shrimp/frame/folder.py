"""Safe writing: a run's files replace the earlier ones all together, or not at all.

Files are written to a hidden work folder inside the output folder, so that moving them into place
is a rename. The summary is the first file out and the last one in: where there is a summary, the
files beside it are its own. A swap that was cut off is undone by the next run.
"""

import json
import os
import shutil
from contextlib import suppress
from pathlib import Path
from types import TracebackType

from filelock import FileLock, Timeout

from spatial_shrimp.errors import InputError
from spatial_shrimp.frame.summary import REPORT, SUMMARY, fingerprint, read_summary

_ELSEWHERE = "choose another output folder"


class OutputFolder:
    def __init__(self, path: Path) -> None:
        self.path = path.expanduser().absolute()
        self._work = self.path / ".spatial-shrimp"
        self._new = self._work / "new"
        self._old = self._work / "old"
        self._journal = self._work / "swap.json"
        self._saved = self._work / "checkpoints"
        self._lock = FileLock(self._work / "lock", timeout=0)
        self._inputs: set[Path] = set()
        self._made = not self.path.exists()
        self._earlier: dict[str, str] = {}

    def __enter__(self) -> "OutputFolder":
        if self.path.is_file():
            raise InputError(f"The results need a folder, but {self.path} is a file.")
        self._work.mkdir(parents=True, exist_ok=True)
        try:
            self._lock.acquire()
        except Timeout:
            raise InputError(
                f"Another run is writing to {self.path}. Wait for it, or {_ELSEWHERE}."
            ) from None
        self._undo_swap()
        self._clear_scratch()
        self._new.mkdir()
        self._earlier = self._earlier_files()
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        try:
            self._undo_swap()
            self._clear_scratch()
        finally:
            self._lock.release()
        if not any(path.is_file() for path in self._saved.rglob("*")):
            shutil.rmtree(self._work, ignore_errors=True)
        if self._made and kind is not None:
            with suppress(OSError):
                self.path.rmdir()

    def protect(self, path: Path) -> None:
        self._inputs.add(path)

    def stage(self, name: str) -> Path:
        """Where to write a file until `commit`, which checks it again."""
        if not (self._new / name).exists():
            self.check(name)
        return self._new / name

    def checkpoints(self, identity: str) -> Path:
        (self._saved / identity).mkdir(parents=True, exist_ok=True)
        return self._saved / identity

    def fingerprints(self) -> dict[str, str]:
        return {path.name: fingerprint(path) for path in sorted(self._new.iterdir())}

    def check(self, name: str) -> None:
        """Refuse if writing `name` would destroy anything but an untouched earlier result."""
        target = self.path / name
        if not os.path.lexists(target):
            return
        elsewhere = f"Move it, or {_ELSEWHERE}."
        if self._is_input(target):
            raise InputError(f"{target} is an input, and would be overwritten. {elsewhere}")
        _refuse_if_open(target)
        if name not in self._earlier:
            raise InputError(f"{target} is not from an earlier run, and is in the way. {elsewhere}")
        if not self._untouched(name):
            raise InputError(f"{target} was edited after the run that wrote it. {elsewhere}")

    def is_free(self, name: str) -> bool:
        """Whether `name` can be written without destroying anything of the user's."""
        try:
            self.check(name)
        except InputError:
            return False
        return True

    def commit(self) -> None:
        incoming = sorted((path.name for path in self._new.iterdir()), key=SUMMARY.__eq__)
        for name in incoming:
            self.check(name)
            with (self._new / name).open("r+b") as file:
                os.fsync(file.fileno())  # A full disk may only show now.
        outgoing = [name for name in self._earlier if self._replaceable(name, name in incoming)]
        self._old.mkdir()
        self._journal.write_text(json.dumps(incoming), encoding="utf-8")
        for name in sorted(outgoing, key=SUMMARY.__ne__):
            try:
                (self.path / name).replace(self._old / name)
            except PermissionError:
                raise _in_use(self.path / name) from None
        for name in incoming:
            (self._new / name).replace(self.path / name)
        self._journal.unlink()
        shutil.rmtree(self._saved, ignore_errors=True)

    def _undo_swap(self) -> None:
        if not self._journal.exists():
            return
        if (self._new / SUMMARY).exists():
            with suppress(ValueError):  # A journal that was cut off: nothing had moved yet.
                for name in map(_bare, json.loads(self._journal.read_bytes())):
                    if not (self._new / name).exists() and (self.path / name).exists():
                        (self.path / name).replace(self._new / name)
            for path in sorted(self._old.iterdir(), key=lambda path: path.name == SUMMARY):
                path.replace(self.path / path.name)
        self._journal.unlink()

    def _clear_scratch(self) -> None:
        shutil.rmtree(self._new, ignore_errors=True)
        shutil.rmtree(self._old, ignore_errors=True)

    def _earlier_files(self) -> dict[str, str]:
        """The files that the last run here wrote, each with its fingerprint at the time."""
        try:
            files = read_summary(self.path / SUMMARY).get("files", {})
            listed = {_bare(name): entry["fingerprint"] for name, entry in files.items()}
        except (InputError, AttributeError, KeyError, TypeError):
            return {}
        return {**listed, SUMMARY: "", REPORT: ""}

    def _untouched(self, name: str) -> bool:
        target = self.path / name
        if target.is_symlink() or not target.is_file():
            return False
        return self._earlier[name] in ("", fingerprint(target))

    def _replaceable(self, name: str, checked: bool) -> bool:
        target = self.path / name
        if not target.exists() or self._is_input(target):
            return False
        _refuse_if_open(target)
        return checked or self._untouched(name)

    def _is_input(self, target: Path) -> bool:
        return target.exists() and any(p.exists() and target.samefile(p) for p in self._inputs)


def _bare(name: str) -> str:
    """A name read from a file must not lead out of the folder."""
    return Path(name).name


def _refuse_if_open(target: Path) -> None:
    # SQLite keeps these beside an open database, and would apply them to its replacement.
    if any(target.with_name(target.name + end).exists() for end in ("-wal", "-journal")):
        raise _in_use(target)


def _in_use(target: Path) -> InputError:
    return InputError(
        f"{target} is open in another program, such as QGIS or a spreadsheet. Close it there (in "
        f"QGIS, remove the layer), or {_ELSEWHERE}."
    )
