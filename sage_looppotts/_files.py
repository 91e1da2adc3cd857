"""Writing files so that a reader finds the old contents or the new, and never a part."""

import errno
import os
import tempfile
from pathlib import Path


def write_atomically(path: Path, data: bytes, durable: bool = True) -> None:
    """Replace the file at ``path``. If ``durable``, the data reach the disk before the name does."""
    temporary = path.with_name(f".{os.urandom(8).hex()}.tmp")
    try:
        with open(temporary, "xb") as file:
            file.write(data)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        os.replace(temporary, path)
    except BaseException:
        temporary.unlink(missing_ok=True)
        raise


def _is_stream(path: Path) -> bool:
    """Return whether the path is a pipe or a device, which is written to and not replaced."""
    return path.exists() and not path.is_file() and not path.is_dir()


def check_writable(name: str, filename: str) -> None:
    """Raise ``ValueError`` unless :func:`write_result` could write this file. Nothing is left behind."""
    try:
        path = Path(filename)
        if path.is_dir() or filename.endswith(os.sep):
            raise OSError(errno.EISDIR, "it is a folder")
        if path.exists() and not os.access(path, os.W_OK):
            raise OSError(errno.EACCES, os.strerror(errno.EACCES))
        if not _is_stream(path):
            with tempfile.NamedTemporaryFile(dir=path.resolve().parent):
                pass
    except OSError as error:
        raise ValueError(f"cannot write the {name} file {filename!r}: {error.strerror}") from None


def write_result(filename: str, data: bytes) -> None:
    """Write a file that the user has named, through any symbolic link."""
    path = Path(filename)
    try:
        if _is_stream(path):
            path.write_bytes(data)
        else:
            write_atomically(path.resolve(), data)
    except OSError as error:
        raise OSError(error.errno, f"cannot write {filename!r}: {error.strerror}") from None
