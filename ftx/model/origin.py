"""Where a model came from, for whoever must trace a result to its input."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any


class Origin:
    """The files that were read, the values `set` since, and whether it was `edited` otherwise."""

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
