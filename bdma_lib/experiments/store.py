"""Finished runs on disk: one small file each, in a folder named after all that made it."""

import gzip
import json
import os
import re
import warnings
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from bdma_lib._helpers import digest
from bdma_lib._helpers.files import write_atomically
from bdma_lib._helpers.fingerprint import fingerprint

FORMAT = 1

Record = dict[str, Any]


def _of_this_code(cache: str | Path) -> Path:
    return Path(cache, f"runs-v{FORMAT}", f"{digest.of_results()}-numpy{np.__version__}")


def home() -> Path:
    import platformdirs

    return Path(os.environ.get("BDMA_CACHE") or platformdirs.user_cache_dir("bdma"))


def versions(cache: Path) -> dict[Path, bool]:
    """The folder of each version of the code, and whether it is this one. Nothing else is ours."""
    found = [path for path in sorted(cache.glob("runs-v[0-9]*/*/")) if not path.is_symlink()]
    ours = [path for path in found if re.fullmatch(r"[0-9a-f]{8,}-numpy\d.*", path.name)]
    return {path: path == _of_this_code(cache) for path in ours}


def folder_for(settings: Any, cache: bool | str | Path) -> Path | None:
    """Where the runs with these settings are cached, or None if they are not."""
    if cache is False or cache is None or digest.is_patched():
        return None
    cache = home() if cache is True else cache
    try:
        folder = _of_this_code(cache) / fingerprint(settings)
        folder.mkdir(parents=True, exist_ok=True)
    except Exception as error:
        warnings.warn(f"These runs will not be cached: {error}", stacklevel=2)
        return None
    return folder


def load(folder: Path | None, seed: int) -> Record | None:
    """Return a cached run, or None if it has to be computed."""
    if folder is None:
        return None
    path = folder / f"{seed}.json.gz"
    try:
        record = json.loads(gzip.decompress(path.read_bytes()))  # gzip has a checksum
        if (record["format"], record["key"], record["seed"]) != (FORMAT, folder.name, seed):
            raise ValueError("it holds another run")
    except FileNotFoundError:
        return None
    except (OSError, EOFError, ValueError, KeyError, TypeError, zlib.error) as error:
        warnings.warn(f"{path} is damaged ({error}); computing that run again", stacklevel=2)
        return None
    return record


def save(folder: Path | None, seed: int, record: Record) -> None:
    if folder is not None:
        text = json.dumps({"format": FORMAT, "key": folder.name, "seed": seed} | record)
        try:
            write_atomically(folder / f"{seed}.json.gz", gzip.compress(text.encode(), 1))
        except OSError as error:
            warnings.warn(f"Some runs will not be cached: {error.strerror}", stacklevel=1)
