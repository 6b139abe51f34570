"""Writing a file so that a failure leaves the old one as it was."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

from ramtool.core.errors import InputError


@contextlib.contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """Yield a draft beside `path`, which takes its place once the block has ended without an error."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"{target} cannot be written: it is a folder.")
    draft = target.with_name(f".{target.stem}.{os.getpid()}.draft{target.suffix}")
    try:
        draft.write_bytes(b"")
        yield draft
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{target} cannot be written: {error.strerror or error}.") from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
