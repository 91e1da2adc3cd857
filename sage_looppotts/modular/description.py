"""
Frozen dataclasses as plain data for JSON, and back.

A field that has its default is left out. So a class may gain a field, and keep the descriptions that it had.
"""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

_LARGEST_PLAIN = 2**53  # readers of JSON may round larger integers


def described(item: Any) -> Any:
    r"""
    Return ``item`` as plain data. Of a string of bytes only the digest is kept.

    EXAMPLES::

        sage: from sage_looppotts.modular.description import described, restored
        sage: from sage_looppotts.modular.job import Axis, Cover
        sage: data = described(Axis('t', 3r, Cover.SQUARE)); data
        {'cover': 'square', 'degree': 3, 'kind': 'Axis', 'name': 't'}
        sage: restored(Axis, data) == Axis('t', 3r, Cover.SQUARE)
        True
    """
    known: dict[int, Any] = {}  # one row serves all the terms of a job

    def plain(part: Any) -> Any:
        if isinstance(part, int):
            return hex(part) if abs(part) >= _LARGEST_PLAIN else part
        if isinstance(part, tuple):
            return [plain(entry) for entry in part]
        if isinstance(part, Enum):
            return part.name.lower()
        if isinstance(part, bytes):
            return hashlib.sha256(part).hexdigest()
        if not is_dataclass(part):
            return part
        if id(part) not in known:
            given = {f.name: plain(value) for f in fields(part) if (value := getattr(part, f.name)) != f.default}
            known[id(part)] = {"kind": type(part).__name__} | given
        return known[id(part)]

    return plain(item)


def digest_of(data: Any) -> str:
    """Return a name for plain data that no other has."""
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:32]


def _descendants(kind: Any) -> Iterator[type]:
    yield kind
    for child in kind.__subclasses__():
        yield from _descendants(child)


_hints = cache(get_type_hints)


def restored(kind: Any, data: Any) -> Any:
    """Return what ``data`` describes, given its annotation. Only the classes that annotations lead to are built."""
    if get_origin(kind) in (Union, UnionType):
        return None if data is None else restored(next(k for k in get_args(kind) if k is not NoneType), data)
    if get_origin(kind) is tuple:
        kinds = get_args(kind)
        return tuple(restored(kinds[0 if kinds[-1] is ... else i], entry) for i, entry in enumerate(data))
    if issubclass(kind, Enum):
        return kind[data.upper()]
    if issubclass(kind, tuple):  # with named fields
        return kind(*map(restored, _hints(kind).values(), data))
    if is_dataclass(kind):
        kind = {each.__name__: each for each in _descendants(kind)}[data["kind"]]
        return kind(**{name: restored(_hints(kind)[name], value) for name, value in data.items() if name != "kind"})
    return int(data, 16) if kind is int and isinstance(data, str) else data
