"""Writing files so that a reader finds the old contents or the new, and what was set up around them stays."""

import errno
import fcntl
import os
import re
import stat
import tempfile
from contextlib import suppress
from pathlib import Path

_MOST_LINKS = 40


def _copy_access(source: Path, descriptor: int) -> None:
    """Give an open file the owner, the permissions and the access lists of ``source``."""
    old, new = source.stat(), os.fstat(descriptor)
    if (old.st_uid, old.st_gid) != (new.st_uid, new.st_gid):
        os.fchown(descriptor, old.st_uid, old.st_gid)
    os.fchmod(descriptor, stat.S_IMODE(old.st_mode))
    with suppress(AttributeError, OSError):  # not every system has extended attributes
        for name in os.listxattr(source):
            os.setxattr(descriptor, name, os.getxattr(source, name))


def write_atomically(path: Path, data: bytes, durable: bool = True, keep_access: bool = False) -> None:
    """Replace the file at ``path``. If ``durable``, the data reach the disk before the name does."""
    temporary = path.with_name(f".{os.urandom(8).hex()}.tmp")
    try:
        with open(temporary, "xb") as file:
            if keep_access:
                _copy_access(path, file.fileno())
            file.write(data)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        os.replace(temporary, path)
    except BaseException:
        temporary.unlink(missing_ok=True)
        raise


def _status(filename: str) -> os.stat_result | None:
    try:
        return os.stat(filename)
    except FileNotFoundError:
        return None


def _descriptor(filename: str) -> int | None:
    """Return the open descriptor that a name stands for: as ``/dev/fd/3`` does, or the file of standard output."""
    name = filename
    for _ in range(_MOST_LINKS):
        folder, last = os.path.realpath(os.path.dirname(name)), os.path.basename(name)
        if last.isdecimal() and re.fullmatch(rf"/dev/fd|/proc/{os.getpid()}(/task/\d+)?/fd", folder):
            return int(last)
        if not os.path.islink(name):
            break
        name = os.path.join(folder, os.readlink(name))
    for descriptor in (1, 2):
        with suppress(OSError):
            if os.path.isfile(filename) and os.path.samestat(os.stat(filename), os.fstat(descriptor)):
                return descriptor
    return None


def check_writable(name: str, filename: str) -> None:
    """Raise ``ValueError`` unless :func:`write_result` could write this file. Nothing is left behind."""
    try:
        if not filename:
            raise OSError(errno.ENOENT, "the name is empty")
        if os.path.isdir(filename) or filename.endswith(os.sep):
            raise OSError(errno.EISDIR, "it is a folder")
        if (descriptor := _descriptor(filename)) is not None:
            if fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_ACCMODE == os.O_RDONLY:
                raise OSError(errno.EBADF, "it is open for reading only")
        elif (status := _status(filename)) is None:
            with tempfile.NamedTemporaryFile(dir=os.path.dirname(os.path.realpath(filename))):
                pass
        elif stat.S_ISSOCK(status.st_mode):
            raise OSError(errno.ENXIO, "it is a socket")
        elif not os.access(filename, os.W_OK):
            raise OSError(errno.EACCES, os.strerror(errno.EACCES))
    except OSError as error:
        raise ValueError(f"cannot write the {name} file {filename!r}: {error.strerror}") from None


def _overwrite(filename: str, data: bytes) -> None:
    """Write into the file itself. Room is claimed first, so that a full disk leaves the old contents."""
    with open(os.open(filename, os.O_WRONLY), "wb", buffering=0) as file:
        size = file.seek(0, os.SEEK_END)
        try:
            _write_all(file.fileno(), data[size:])
        except OSError:
            file.truncate(size)
            raise
        file.seek(0)
        _write_all(file.fileno(), data[:size])
        file.truncate(len(data))


def _write_all(descriptor: int, data: bytes) -> None:
    left = memoryview(data)
    while left:
        left = left[os.write(descriptor, left) :]


def write_result(filename: str, data: bytes) -> None:
    """
    Write a file that the user has named.

    An open descriptor is written where it stands, and a device or pipe is written to. A file is replaced atomically,
    through any symbolic link, with its owner and permissions. Where that would part it from its hard links or its
    owner, or its folder forbids it, it is overwritten in place.
    """
    try:
        descriptor, status = _descriptor(filename), _status(filename)
        if descriptor is not None:
            _write_all(descriptor, data)
        elif status is None:
            write_atomically(Path(os.path.realpath(filename)), data)
        elif not stat.S_ISREG(status.st_mode):
            Path(filename).write_bytes(data)
        elif status.st_nlink > 1:
            _overwrite(filename, data)
        else:
            try:
                write_atomically(Path(os.path.realpath(filename)), data, keep_access=True)
            except OSError as error:
                if error.errno not in (errno.EACCES, errno.EPERM, errno.EBUSY, errno.EROFS, errno.EINVAL):
                    raise
                _overwrite(filename, data)
    except OSError as error:
        raise OSError(error.errno, f"cannot write {filename!r}: {error.strerror}") from None
