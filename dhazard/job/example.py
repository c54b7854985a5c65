"""A small, working job to start from."""

import os
from pathlib import Path

from dhazard.diagnostics import InputError


def write_example(folder: str | os.PathLike[str]) -> Path:
    """Write an example job and its inputs into `folder`, and return the job file's path. No file is replaced."""
    folder = Path(folder)
    files = sorted(Path(__file__).with_name("example_files").iterdir())
    if taken := [file.name for file in files if (folder / file.name).exists()]:
        raise InputError(f"{folder}: this already holds {', '.join(taken)}. Choose another folder.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for file in files:
            (folder / file.name).write_bytes(file.read_bytes())
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}. Choose another folder.") from None
    return folder / "job.toml"
