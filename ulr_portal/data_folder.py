"""The folder that holds the embedded database, the uploaded files and the secret key."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path


def data_folder() -> Path:
    home = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")
    folder = Path(os.environ.get("ULR_DATA_DIR") or home / "ulr-portal").expanduser().resolve()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as problem:
        message = f"Cannot use {folder} for data: {problem.strerror}. Set ULR_DATA_DIR to a writable folder."
        raise SystemExit(message) from problem
    return folder


def secret_key(folder: Path) -> str:
    """Made on first start. Linking a finished file keeps two starting processes from getting different keys."""
    path = folder / "secret-key"
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=folder) as draft, suppress(FileExistsError):
            draft.write(secrets.token_urlsafe(64))
            draft.flush()
            os.link(draft.name, path)
    return path.read_text().strip()
