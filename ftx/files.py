"""Input files as readers see them, and output that is never half written."""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import Any, BinaryIO

from ftx.decoding import decode, evident_encoding
from ftx.diagnostics import Diagnostic, FtxError, ModelError, Source

PathLike = str | os.PathLike[str]

_reads = threading.local()


@contextmanager
def record_reads(contents: dict[str, bytes]) -> Iterator[None]:
    """Gathers the content of every input file that is used meanwhile, by its name. A reader may
    open more files than it was given."""
    outer, _reads.contents = getattr(_reads, "contents", None), contents
    try:
        yield
    finally:
        _reads.contents = outer


class InputFile:
    """One file given to a reader. The path `-` is standard input."""

    def __init__(
        self, path: PathLike, encoding: str | None = None, data: bytes | None = None
    ) -> None:
        self.path = os.fspath(path)
        self.name = "<stdin>" if self.path == "-" else self.path
        """How messages refer to it."""
        self.encoding = encoding
        self.warnings: list[Diagnostic] = []
        self._data = data

    @property
    def data(self) -> bytes:
        """The whole content."""
        if self._data is None:
            self._data = self._read()
        if (contents := getattr(_reads, "contents", None)) is not None:
            contents[self.name] = self._data
        return self._data

    def _read(self) -> bytes:
        try:
            if self.path == "-":
                return sys.stdin.buffer.read()
            with open(self.path, "rb") as stream:
                return stream.read()
        except OSError as error:
            raise ModelError(Diagnostic(f"cannot read it: {error.strerror}", self.at())) from None

    @cached_property
    def head(self) -> str:
        """The start of the text, decoded roughly: enough to recognise a format by."""
        start = self.data[:65536]
        return start.decode(evident_encoding(start) or "utf-8", "replace").lstrip("\ufeff")

    def text(self, declared_encoding: str | None = None) -> str:
        """The whole text, with LF line ends."""
        text, warnings = decode(self.data, self.name, self.encoding, declared_encoding)
        self.warnings += warnings
        return text

    def at(self, line: int | None = None) -> Source:
        """A place in this file."""
        return Source(self.name, line)


class Origin:
    """A model's `files`, the values `set` since they were read, and whether it was `edited`."""

    def __init__(
        self,
        contents: Mapping[str, bytes | str] | None = None,
        set: Mapping[str, float | bool | str] | None = None,
        edited: bool = False,
    ) -> None:
        # Bytes stand in for a hash until it is wanted: most runs never need hashlib.
        self._contents = dict(contents or {})
        self.set = dict(set or {})
        self.edited = edited

    @property
    def files(self) -> dict[str, str]:
        """The SHA-256 of each file as it was when read, by its name."""
        for name, content in self._contents.items():
            if isinstance(content, bytes):
                from hashlib import sha256

                self._contents[name] = sha256(content).hexdigest()
        return {name: str(digest) for name, digest in self._contents.items()}

    def _after_edit(self) -> Origin:
        return self if self.edited else Origin(self._contents, self.set, True)

    def _after_setting(self, values: Mapping[str, float | bool | str]) -> Origin:
        return Origin(self._contents, {**self.set, **values}, self.edited)

    def __reduce__(self) -> tuple[Any, ...]:
        return Origin, (self.files, self.set, self.edited)


@contextmanager
def open_atomic(path: PathLike) -> Iterator[BinaryIO]:
    """Write a file in full or not at all: on any failure, an existing file stays as it was."""
    temporary = None
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            with open(path, "wb") as device:  # a pipe or a device must not be replaced
                yield device
            return
        target = os.path.realpath(path)
        name = os.path.join(os.path.dirname(target), f".ftx-{os.urandom(6).hex()}.tmp")
        with open(name, "xb") as stream:
            temporary = name
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(FileNotFoundError):
            os.chmod(temporary, os.stat(target).st_mode)
        os.replace(temporary, target)
    except BrokenPipeError:
        raise
    except OSError as error:
        place = Source(os.fspath(path))
        raise FtxError(Diagnostic(f"cannot write it: {error.strerror}", place)) from None
    finally:
        if temporary:
            with suppress(OSError):
                os.unlink(temporary)
