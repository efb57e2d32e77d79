"""A model to a file, with an account of what became of it."""

from __future__ import annotations

import os
from collections.abc import Mapping

from ftx.descriptors import Format, Options
from ftx.diagnostics import Diagnostic, FtxError, emit
from ftx.files import PathLike, open_atomic
from ftx.loading import with_suffix
from ftx.lowering import lower
from ftx.model.elements import Element
from ftx.model.features import FEATURES, features_of
from ftx.model.model import Model
from ftx.model.unnesting import unnest
from ftx.registry import plugins


class Conversion:
    """What a writer did to a model. Whatever it does not mention was kept."""

    def __init__(self, format: str, lossy: bool) -> None:
        self.format = format
        self.lossy = lossy
        self.content = b""
        self.rewritten: list[Diagnostic] = []
        """Written in another form with the same meaning."""
        self.dropped: list[Diagnostic] = []
        """Left out, with no effect on any result."""
        self.lost: list[Diagnostic] = []
        """Changes of meaning. Unless the conversion is `lossy`, any of these refuses it."""

    def rewrite(self, element: Element | None, how: str) -> None:
        """Record that an element, or the model, takes another form with the same meaning."""
        self.rewritten.append(_about(element, how))

    def drop(self, element: Element | None, what: str) -> None:
        """Record that something which affects no result is left out."""
        self.dropped.append(_about(element, what))

    def lose(self, element: Element | None, what: str) -> None:
        """Record that the format cannot hold what an element means."""
        self.lost.append(_about(element, what))


def _about(element: Element | None, text: str) -> Diagnostic:
    if element is None:
        return Diagnostic(text)
    return Diagnostic(f"{element.kind} {element.name!r}: {text}", element.source)


def save(
    model: Model,
    path: PathLike,
    format: str | None = None,
    *,
    lossy: bool = False,
    options: Mapping[str, object] | None = None,
) -> Conversion:
    """Write a model in `format`, or in the format that the path's suffix stands for.

    A loss of meaning is refused unless `lossy`. On any failure an existing file stays as it was.
    """
    writer = plugins().format(format) if format else _by_suffix(os.fspath(path))
    conversion = _convert(model, writer, lossy, plugins().parse_options(options))
    with open_atomic(path) as stream:
        stream.write(conversion.content)
    emit(conversion.lost)
    return conversion


def convert(
    model: Model, format: str, *, lossy: bool = False, options: Mapping[str, object] | None = None
) -> Conversion:
    """As `save`, with no file: the bytes are the result's `content`."""
    conversion = _convert(model, plugins().format(format), lossy, plugins().parse_options(options))
    emit(conversion.lost)
    return conversion


def _by_suffix(path: str) -> Format:
    writers = [f for f in plugins().formats.values() if f.write]
    candidates = with_suffix(writers, path)
    if len(candidates) != 1:
        names = ", ".join(writer.name for writer in candidates or writers)
        raise FtxError(
            f"cannot tell which format {path!r} stands for; name it with --to (one of {names})"
        )
    return candidates[0]


def _convert(model: Model, writer: Format, lossy: bool, options: Options) -> Conversion:
    if writer.write is None:
        raise FtxError(f"the format {writer.name!r} can be read but not written")
    conversion = Conversion(writer.name, lossy)
    model, transforms = lower(model, writer.features, options)
    for transform in transforms:
        conversion.rewrite(None, transform.description)
    refused = [
        _about(element, f"the format {writer.name!r} cannot hold {FEATURES[feature]}")
        for element in model.elements()
        for feature in dict.fromkeys(features_of(element))
        if feature not in writer.features
    ]
    if refused:
        raise FtxError(*refused)
    model, split = unnest(model)
    for element in split:
        conversion.rewrite(element, "its deeply nested parts have names of their own")
    with plugins().blame(writer):
        content = writer.write(model, conversion, options)
        conversion.content = content.encode("utf-8") if isinstance(content, str) else content
    if conversion.lost and not lossy:
        raise FtxError(*conversion.lost, "nothing was written; --lossy accepts these losses")
    return conversion
