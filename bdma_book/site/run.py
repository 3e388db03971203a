"""`bdma run`: executing one notebook."""

from pathlib import Path
from typing import Any

import nbformat

from bdma_book import SOURCES
from bdma_book.page import parameters
from bdma_book.site import processes
from bdma_book.site.assigning import assign
from bdma_book.site.execute import Job, execute, our_kernels
from bdma_book.site.schedule import is_ours
from bdma_book.site.sources import chapters, find_sources


def run(notebook: str, file: dict[str, Any], flags: dict[str, Any], output: Path) -> Path:
    """Execute one notebook, given by its path or its name, and return the executed copy."""
    source, path = find_sources(), Path(notebook)
    book = chapters(SOURCES) | chapters(source)
    if not path.is_file():
        matches = [name for name in book if path.stem in (name, *name.split("_", 1))]
        if not matches or path.name != notebook:
            raise ValueError(f"{notebook} is no file and no chapter. There are: {', '.join(book)}")
        path = book[matches[0]]
    result, name = output / path.name, path.stem
    if result.resolve() == path.resolve():
        raise ValueError(f"That would overwrite {path}; choose another --output")
    loaded = nbformat.read(path, as_version=4)
    types = parameters.declared(loaded)
    if (file or flags) and not types:
        raise ValueError(
            f"{path} has no cell tagged parameters with Python lines such as `runs = 10`"
        )
    if not is_ours(name, loaded):  # the file may also serve the rest of its own book
        book = {} if source == SOURCES else chapters(source)
    given = assign(book | {name: loaded}, file, {}, only=name)[name] if file else {}
    given |= assign({name: loaded}, {}, flags)[name]
    if parameters.calls_chapter(loaded) and "output" in types:
        given["output"] = str(Path(given.get("output", output)).expanduser().resolve())
    is_installed = path.resolve().parent == SOURCES / "notebooks" and name[:2].isdigit()
    job = Job(path, result, given, Path.cwd() if is_installed else path.resolve().parent)
    with our_kernels():
        processes.supervised(lambda: execute([job]))
    return result
