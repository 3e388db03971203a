"""The results of our own default build. A run is compared with them, and never shows them."""

import os
import shutil
from pathlib import Path

from bdma_book.records import record
from bdma_book.records.record import Results

FOLDER = Path(__file__).parents[1] / "published"
RENEWING = "BDMA_RENEWING"  # set while the book is built that will take their place


def of(chapter: str) -> Results | None:
    """The published results of a chapter, if it is one of ours."""
    if RENEWING in os.environ or not (FOLDER / chapter / record.FILE).is_file():
        return None
    return record.read(FOLDER / chapter)


def replace_with(site: Path) -> None:
    """Keep the records and the tables of a built site, in place of the published ones."""
    chapters = record.find_all(site)
    shutil.rmtree(FOLDER, ignore_errors=True)
    for name, results in chapters.items():
        (FOLDER / name).mkdir(parents=True)
        for path in results.folder / record.FILE, *map(results.path, results.tables):
            shutil.copyfile(path, FOLDER / name / path.name)
