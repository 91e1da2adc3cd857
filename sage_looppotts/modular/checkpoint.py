"""Plans and finished tasks on disk. The manual's page on long runs describes the format."""

import errno
import hashlib
import json
import os
import re
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._files import write_atomically
from .description import digest_of
from .job import Job
from .tasks import Span, Task

FORMAT = 2

_DIGEST = re.compile("[0-9a-f]{32}")
_RECORD = re.compile(r"(\w+-\d+)-(\d+)-(\d+)-piece(\d+)-\d+of([1-9]\d{0,8})\.task")


class Shelf(NamedTuple):
    """A folder of records, and their format."""

    name: str
    format: int


class Checkpoint:
    """The user's folder, which is made if it is missing."""

    def __init__(self, root: Path) -> None:
        self.root, marker = root, root / "looppotts-checkpoint.json"
        with self._opening():
            root.mkdir(parents=True, exist_ok=True)
            found = self._read(marker)
            if found is None:
                self._write(marker, {})

    @contextmanager
    def _opening(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
                raise self.write_error(error) from None
            raise ValueError(
                f"checkpoint {str(self.root)!r} is not a folder that can be written: {error.strerror}"
            ) from None

    def write_error(self, error: OSError) -> OSError:
        """Return the error to raise for one that a write has met."""
        return OSError(
            error.errno,
            f"cannot write to the checkpoint {str(self.root)!r}: {error.strerror}. The earlier records are"
            " intact: make room on the disk, and run again to resume",
        )

    def _read(self, path: Path) -> dict[str, Any] | None:
        """Return the entries of one of the JSON files, or ``None`` if it is missing or unsound."""
        try:
            entries = json.loads(path.read_bytes())
            version = entries["format"]
            is_newer = version > FORMAT
            is_sound = entries.pop("sha256", None) in (None, digest_of(entries)) and version >= 1
        except FileNotFoundError:
            return None
        except (ValueError, KeyError, TypeError):
            is_newer = is_sound = False
        if is_newer:
            raise ValueError(
                f"checkpoint {str(self.root)!r} has format {version}, newer than format {FORMAT}, which this"
                " version reads: upgrade sage_looppotts or name another folder"
            )
        if not is_sound:
            warnings.warn(f"checkpoint file {path} is corrupted; going on without it", stacklevel=2)
        return entries if is_sound else None

    def _write(self, path: Path, entries: dict[str, Any]) -> None:
        whole = {"format": FORMAT} | entries
        if entries:
            whole["sha256"] = digest_of(whole)
        # A file that a power cut tears is only made again, so it is not worth waiting for the disk.
        write_atomically(path, f"{json.dumps(whole, sort_keys=True)}\n".encode(), durable=False)

    def _plan_file(self, request: Any) -> Path:
        return self.root / f"plan-{digest_of(request)}.json"

    def plan(self, request: Any) -> Any:
        """Return the description of the plan that was stored for a request, or ``None``."""
        with self._opening():
            return (self._read(self._plan_file(request)) or {}).get("plan")

    def store_plan(self, request: Any, plan: Any) -> None:
        """Keep the description of a request's plan."""
        with self._opening():
            self._write(self._plan_file(request), {"request": request, "plan": plan})

    def jobs_of_format(self, version: int) -> Iterator[Any]:
        """Yield the descriptions of the jobs that were begun in an earlier format."""
        with self._opening():
            for path in sorted(self.root.glob("*/job.json")):
                entries = self._read(path) if _DIGEST.fullmatch(path.parent.name) else None
                if entries and entries["format"] == version and digest_of(entries.get("job")) == path.parent.name:
                    yield entries["job"]

    def open(self, job: Job, earlier: Shelf | None = None, seed: str | None = None) -> "Records":
        """
        Return a job's records. If it is new here, it takes over those of the ``earlier`` shelf, which belong to
        the same job under another name, and whose check drew its point from ``seed``.
        """
        path = self.root / job.digest / "job.json"
        with self._opening():
            path.parent.mkdir(exist_ok=True)
            entries = self._read(path)
            if entries is None:
                entries = {"job": job.description} | ({"earlier": earlier, "seed": seed} if earlier else {})
                self._write(path, entries)
            shelves = [Shelf(job.digest, FORMAT), *([Shelf(*entries["earlier"])] if "earlier" in entries else [])]
            return Records(self, shelves, entries.get("seed", job.digest))


class Records:
    """The finished tasks of one job. They are written to the first of its shelves, and read from any."""

    def __init__(self, checkpoint: Checkpoint, shelves: list[Shelf], seed: str) -> None:
        self.checkpoint, self.shelves, self.seed = checkpoint, shelves, seed

    def _path(self, shelf: Shelf, name: str) -> Path:
        return self.checkpoint.root / shelf.name / f"{name}.task"

    @staticmethod
    def _name(batch: str, task: Task) -> str:
        return f"{batch}-{task.start}-{task.stop}-piece{task.piece}-{task.part}of{task.parts}"

    @staticmethod
    def _record(shelf: Shelf, name: str, payload: bytes) -> bytes:
        header = json.dumps({"format": shelf.format, "job": shelf.name, "task": name, "residues": len(payload) // 8})
        body = f"{header}\n".encode() + payload
        return body + hashlib.sha256(body).digest()

    def begun(self, batch: str) -> dict[int, Counter[Span]]:
        """Return, for each piece of a batch, the spans that have records, and how many each has."""
        found: dict[int, Counter[Span]] = defaultdict(Counter)
        for path in (path for shelf in self.shelves for path in (self.checkpoint.root / shelf.name).glob("*.task")):
            if (match := _RECORD.fullmatch(path.name)) and match[1] == batch:
                start, stop, piece, parts = map(int, match.groups()[1:])
                found[piece][Span(start, stop, parts)] += 1
        return found

    def load(self, batch: str, task: Task, count: int) -> np.ndarray | None:
        """Return the ``count`` residues of a task, or ``None`` if it has no sound record."""
        name = self._name(batch, task)
        for shelf in self.shelves:
            try:
                data = (path := self._path(shelf, name)).read_bytes()
            except FileNotFoundError:
                continue
            except OSError:
                data = b""
            payload = data.partition(b"\n")[2][: 8 * count]
            if len(payload) == 8 * count and data == self._record(shelf, name, payload):
                return np.frombuffer(payload, "<u8")
            warnings.warn(f"checkpoint record {path} is torn or corrupted; computing it again", stacklevel=2)
        return None

    def save(self, batch: str, task: Task, residues: np.ndarray) -> None:
        """Keep the result of a task. Two processes may do so at once: they write the same bytes."""
        shelf, name = self.shelves[0], self._name(batch, task)
        try:
            record = self._record(shelf, name, residues.astype("<u8").tobytes())
            write_atomically(self._path(shelf, name), record, durable=False)
        except OSError as error:
            raise self.checkpoint.write_error(error) from None

    def set_aside(self) -> list[Path]:
        """Move the records out of the way of the next run, and return where they are."""
        folders = (self.checkpoint.root / shelf.name for shelf in self.shelves)
        suffix = f".rejected-{os.urandom(4).hex()}"
        return [folder.rename(folder.with_suffix(suffix)) for folder in folders if folder.exists()]
