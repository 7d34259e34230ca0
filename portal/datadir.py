"""The data folder: the embedded database and the secrets that are generated for it."""

import json
import os
import secrets
import tempfile
from pathlib import Path
from typing import Any

VARIABLE = "PARKETT_DATA_DIR"
VENUE_DEFAULT = "parkett-data"
DEMO_DEFAULT = "parkett-demo"


def locate(command: str = "") -> Path:
    """The folder that a command works on.

    The demo and a real venue have a default each, so that trying one never fills the other. Other commands take
    the venue's, or the demo's where only that exists.
    """
    if chosen := os.environ.get(VARIABLE):
        return Path(chosen).expanduser().resolve()
    only_demo = Path(DEMO_DEFAULT).is_dir() and not Path(VENUE_DEFAULT).is_dir() and command not in ("serve", "restore")
    return Path(DEMO_DEFAULT if command == "demo" or only_demo else VENUE_DEFAULT).resolve()


def prepare(folder: Path) -> None:
    """Creates the folder and its secret key, if they are missing."""
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    if read_secret_key(folder) is None:
        draft = _draft(folder, secrets.token_urlsafe(50))
        try:
            # Unlike a rename, a link fails if another process was first, so all processes end up with one key.
            os.link(draft, folder / "secret-key")
        except OSError:
            if read_secret_key(folder) is None:
                draft.replace(folder / "secret-key")
        finally:
            draft.unlink(missing_ok=True)


def read_secret_key(folder: Path) -> str | None:
    try:
        return (folder / "secret-key").read_text().strip() or None
    except (FileNotFoundError, NotADirectoryError):
        return None


def read_json(path: Path) -> dict[str, Any]:
    """The object in a file that `write_json` wrote; empty if there is none."""
    try:
        content = json.loads(path.read_text(encoding="utf-8"))
    except (FileNotFoundError, ValueError):
        return {}
    return content if isinstance(content, dict) else {}


def write_json(path: Path, content: dict[str, Any]) -> None:
    """Writes a file that only its owner can read, whole or not at all."""
    _draft(path.parent, json.dumps(content, indent=2, ensure_ascii=False) + "\n").replace(path)


def _draft(folder: Path, text: str) -> Path:
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", dir=folder, prefix=".draft-", delete=False) as file:
        file.write(text)
        file.flush()
        os.fsync(file.fileno())
    return Path(file.name)
