"""Read a file, or an object that stands for one; and remember what was read."""

import codecs
import copy
import csv
import hashlib
import io
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from dhazard.findings import Findings, InputError, suggestion

_MARKS = [
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    ("\ufeff".encode("gb18030"), "gb18030"),
]


@dataclass(frozen=True)
class Document:
    name: str
    """What messages call it."""
    content: bytes

    @cached_property
    def text(self) -> str:
        return decode(self.content, self.name)

    @property
    def is_xml(self) -> bool:
        return self.content[:200].translate(None, b"\0\xef\xbb\xbf\xff\xfe").lstrip().startswith(b"<")


class Inputs:
    """Opens the inputs of one job. Holds the SHA-256 of each, and the findings about them."""

    def __init__(self, folder: Path = Path()) -> None:
        self.folder, self.prefix = folder, Path()
        self.hashes: dict[str, str] = {}
        self.findings = Findings()

    def beside(self, reference: str | os.PathLike[str]) -> "Inputs":
        """For the files that another file names, relative to itself. Hashes and findings stay shared."""
        inner = copy.copy(self)
        inner.prefix = self.prefix / Path(reference).parent
        return inner

    def open(self, reference: Any, key: str) -> Document:
        """Read a path relative to the job's folder, or a table or GeoJSON object. `key` is who names it."""
        if isinstance(reference, str | os.PathLike):
            path = self.folder / self.prefix / reference
            label, name, content = (self.prefix / reference).as_posix(), str(path), read_bytes(path, key)
        else:
            label = name = key
            content = _serialise(reference, key).encode()
        self.hashes[label] = hashlib.sha256(content).hexdigest()
        return Document(name, content)


def read_bytes(path: Path, key: str) -> bytes:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        siblings = [other.name for other in path.parent.glob(f"*{path.suffix}")] if path.suffix else []
        mend = suggestion(path.name, sorted(siblings)) if siblings else "Correct the path."
        raise InputError(f"{path}: no such file ({key}). {mend}") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"{path}: cannot be read ({key}): {reason}. Name a readable file.") from None


def decode(content: bytes, name: str) -> str:
    """Text from UTF-8, UTF-16, GB18030 (which includes GBK) or Windows-1252, with plain line ends."""
    encoding = next((encoding for mark, encoding in _MARKS if content.startswith(mark)), None)
    try:
        text = content.decode(encoding) if encoding else _decode_unmarked(content)
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text or content.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        raise InputError(
            f"{name}: this is not plain text, or it is cut off. Save tables as CSV and shapes as GeoJSON, in UTF-8."
        )
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise InputError(f"{name}: the file is empty. Save it again.")
    return text


def _decode_unmarked(content: bytes) -> str:
    start = content[:200]
    if start.count(0) > len(start) // 5:
        return content.decode("utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be")
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        pass
    # Accented Latin text can decode as GB18030 too, but to rare characters, outside the everyday GB2312.
    text = content.decode("gb18030", errors="replace")
    foreign = len(text) - len(text.encode("ascii", errors="ignore"))
    rare = text.encode("gb2312", errors="replace").count(b"?") - text.count("?")
    return text if "\ufffd" not in text and rare <= foreign / 2 else content.decode("cp1252")


def _serialise(source: Any, key: str) -> str:
    """An object as the text of the file that it stands for, so that both are read and checked alike."""
    source = getattr(source, "__geo_interface__", source)
    try:
        if isinstance(source, Mapping) and isinstance(source.get("type"), str):
            return json.dumps(source, default=lambda value: getattr(value, "__geo_interface__", None) or value.tolist())
        if hasattr(source, "to_csv"):
            return source.to_csv(index=any(source.index.names))
        if isinstance(source, Mapping):
            source = [dict(zip(source, row, strict=True)) for row in zip(*source.values(), strict=True)]
        text = io.StringIO()
        writer = csv.DictWriter(text, list(dict.fromkeys(column for row in source for column in row)))
        writer.writeheader()
        writer.writerows(source)
        return text.getvalue()
    except (AttributeError, TypeError, ValueError):
        raise InputError(
            f"{key}: this is neither a file name, a table nor GeoJSON. Give a path in quotes; from Python also "
            "a DataFrame, a list of dicts, a dict of equally long columns, or a GeoJSON mapping."
        ) from None
