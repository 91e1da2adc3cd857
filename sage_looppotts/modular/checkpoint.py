"""Finished tasks on disk. The manual's page on long runs describes the format."""

import errno
import hashlib
import json
import os
import warnings
from pathlib import Path

import numpy as np

from .._files import write_atomically
from .job import Job

FORMAT = 1


class Checkpoint:
    """The records of one job, in its own folder below ``root``."""

    def __init__(self, root: Path, job: Job) -> None:
        self.root, self.digest, self.folder = root, job.digest, root / job.digest
        try:
            self._check_format()
            self.folder.mkdir(exist_ok=True)
            if not (self.folder / "job.json").exists():
                text = json.dumps({"format": FORMAT, "job": job.description}, sort_keys=True)
                write_atomically(self.folder / "job.json", f"{text}\n".encode())
        except OSError as error:
            if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
                raise self._write_error(error) from None
            raise ValueError(
                f"checkpoint {str(root)!r} is not a folder that can be written: {error.strerror}"
            ) from None

    def _check_format(self) -> None:
        self.root.mkdir(parents=True, exist_ok=True)
        marker = self.root / "looppotts-checkpoint.json"
        try:
            version = json.loads(marker.read_bytes())["format"]
        except FileNotFoundError:
            version = None
        except (ValueError, KeyError, TypeError):
            version = None
            warnings.warn(f"checkpoint file {marker} is corrupted; writing it again", stacklevel=2)
        if isinstance(version, int) and version > FORMAT:
            raise ValueError(
                f"checkpoint {str(self.root)!r} has format {version}, newer than format {FORMAT}, which this"
                " version reads: upgrade sage_looppotts or name another folder"
            )
        if version != FORMAT:
            write_atomically(marker, f'{{"format": {FORMAT}}}\n'.encode())

    def _write_error(self, error: OSError) -> OSError:
        return OSError(
            error.errno,
            f"cannot write to the checkpoint {str(self.root)!r}: {error.strerror}. The earlier records are"
            " intact: make room on the disk, and run again to resume",
        )

    def _record(self, name: str, payload: bytes) -> bytes:
        header = json.dumps({"format": FORMAT, "job": self.digest, "task": name, "residues": len(payload) // 8})
        body = f"{header}\n".encode() + payload
        return body + hashlib.sha256(body).digest()

    def load(self, name: str, count: int) -> np.ndarray | None:
        """Return the ``count`` residues of a task, or ``None`` if it has no sound record."""
        path = self.folder / f"{name}.task"
        try:
            data = path.read_bytes()
        except FileNotFoundError:
            return None
        except OSError:
            data = b""
        payload = data.partition(b"\n")[2][: 8 * count]
        if len(payload) == 8 * count and data == self._record(name, payload):
            return np.frombuffer(payload, "<u8")
        warnings.warn(f"checkpoint record {path} is torn or corrupted; computing it again", stacklevel=2)
        return None

    def save(self, name: str, residues: np.ndarray) -> None:
        """Keep the result of a task. Two processes may do so at once: they write the same bytes."""
        try:
            # A record that a power cut tears is only computed again, so it is not worth waiting for the disk.
            record = self._record(name, residues.astype("<u8").tobytes())
            write_atomically(self.folder / f"{name}.task", record, durable=False)
        except OSError as error:
            raise self._write_error(error) from None

    def set_aside(self) -> Path:
        """Move the records out of the way of the next run, and return where they are."""
        target = self.folder.with_name(f"{self.digest}.rejected-{os.urandom(4).hex()}")
        self.folder.rename(target)
        return target
