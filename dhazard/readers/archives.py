"""Zip archives, read in memory. No name in one ever becomes a path."""

import io
import zipfile
import zlib
from collections.abc import Callable, Iterator

from dhazard.diagnostics import InputError
from dhazard.readers.documents import Document
from dhazard.readers.limits import check_limit

ZIP_MARK = b"PK\3\4"


def members(document: Document, wanted: Callable[[str], bool]) -> Iterator[tuple[str, bytes]]:
    """The names and contents of the members whose lower-case names are `wanted`."""
    try:
        with zipfile.ZipFile(io.BytesIO(document.content)) as archive:
            entries = [entry for entry in archive.infolist() if "__MACOSX" not in entry.filename]
            # Reading stops at the size that an entry declares, and then fails its checksum.
            unpacked = sum(entry.file_size for entry in entries)
            check_limit(
                "bytes in an archive or workbook, unpacked", unpacked, document.name, "Save only what is needed."
            )
            for entry in (entry for entry in entries if wanted(entry.filename.lower())):
                with archive.open(entry) as stream:
                    yield entry.filename, stream.read(entry.file_size + 1)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise InputError(
            f"{document.name}: the archive is damaged, cut off or locked ({error}). Save it again."
        ) from None
