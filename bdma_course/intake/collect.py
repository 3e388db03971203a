"""Reading what a class handed in: a folder, a zip or a single file."""

import contextlib
import io
import tempfile
import time
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from nbformat import NotebookNode

from bdma_course.intake.owners import BLACKBOARD, Owner, read_paths
from bdma_course.marking.cells import identifiers, read_notebook

LARGEST = 50 * 2**20  # bytes in one file


class File(NamedTuple):
    open: Callable[[], IO[bytes]]
    changed: tuple[int, ...]  # year, month, day and so on


@dataclass
class Arrival:
    """One file. Without a notebook it cannot be marked, and the flag says why."""

    path: str
    owner: Owner
    student: str
    changed: tuple[int, ...]
    data: bytes = b""
    assignment: str = ""
    notebook: NotebookNode | None = None
    flag: str = ""


def collect(submissions: Path, answers: dict[str, set[str]]) -> list[Arrival]:
    """Read every file, in the order of the paths.

    Args:
        answers: The `identifiers` of each assignment's answer cells, which tell it apart.
    """
    with _files(submissions) as files:
        paths = sorted(filter(_is_work, files))
        if not paths:
            raise ValueError(f"{submissions} holds no submissions")
        found = zip(paths, read_paths(paths, list(answers), submissions.stem))
        arrivals = [Arrival(path, owner, owner.id(), files[path].changed) for path, owner in found]
        for arrival in arrivals:
            stamp = files.get(str(PurePosixPath(arrival.path).with_name("timestamp.txt")))
            try:
                if stamp and not arrival.owner.platform:  # from nbgrader's exchange, not a student
                    text = _read(stamp, "timestamp.txt").decode("utf-8-sig", "replace")
                    arrival.owner = arrival.owner.dated(text.strip()[:60])
                _recognize(arrival, files[arrival.path], answers)
            except ValueError as error:
                arrival.flag = str(error)
    batch = {arrival.assignment for arrival in arrivals if arrival.notebook}
    if len(batch) == 1:  # then a file that does not say was meant for the same assignment
        for arrival in arrivals:
            arrival.assignment = arrival.assignment or min(batch)
    return arrivals


def _recognize(arrival: Arrival, file: File, answers: dict[str, set[str]]) -> None:
    named = next((a for a in answers if a.lower() in arrival.path.lower()), "")
    arrival.assignment = named
    arrival.data = _read(file, arrival.path)
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "file").write_bytes(arrival.data)
        notebook = read_notebook(Path(scratch, "file"), arrival.path)
    names = {sign for cell in notebook.cells for sign in identifiers(cell)}
    likeliest = max(answers, key=lambda a: (len(answers[a] & names), a == named))
    if answers[likeliest] & names:
        arrival.assignment = likeliest
    if not arrival.assignment:
        raise ValueError(f"{arrival.path} is a notebook, but none of this course's assignments")
    if not arrival.student:
        raise ValueError(
            f"{arrival.path} does not say whose it is; name it like s01_{arrival.assignment}.ipynb"
        )
    arrival.notebook = notebook
    name = Path(arrival.path).name.lower()
    if arrival.assignment.lower() not in name or not name.endswith(".ipynb"):
        arrival.flag = f"{arrival.path} was renamed; it was marked as {arrival.assignment}"


def _read(file: File, label: str) -> bytes:
    try:
        with file.open() as opened:
            data = opened.read(LARGEST + 1)
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise ValueError(f"{label} cannot be read: {error}") from None
    if len(data) > LARGEST:
        raise ValueError(f"{label} is larger than {LARGEST >> 20} MB; clear its outputs")
    return data


@contextlib.contextmanager
def _files(submissions: Path) -> Iterator[dict[str, File]]:
    """Nothing is unpacked under its own name, so no name in a zip can lead outside the course."""
    if not submissions.exists():
        raise ValueError(f"{submissions} does not exist")
    if submissions.suffix.lower() == ".zip" and submissions.is_file():
        try:
            archive = zipfile.ZipFile(submissions)
        except zipfile.BadZipFile:
            raise ValueError(f"{submissions} is not a whole zip file; download it again") from None
        with archive:
            yield {
                _member_path(m): File(partial(_open_member, archive, m), m.date_time)
                for m in archive.infolist()
            }
    else:
        root = submissions if submissions.is_dir() else submissions.parent
        found = filter(Path.is_file, root.rglob("*")) if submissions.is_dir() else [submissions]
        paths = {_printable(p.relative_to(root).as_posix()): p for p in found}
        yield {
            name: File(partial(io.FileIO, path), tuple(time.localtime(path.stat().st_mtime)))
            for name, path in paths.items()
        }


def _open_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    if member.flag_bits & 0x1:
        raise OSError("it needs a password")
    return archive.open(member)


def _printable(path: str) -> str:
    return path.encode(errors="replace").decode()


def _member_path(member: zipfile.ZipInfo) -> str:
    path = member.filename
    if not member.flag_bits & 0x800:  # some programs write UTF-8 without saying so
        with contextlib.suppress(UnicodeError):
            path = path.encode("cp437").decode()
    return "/".join(
        p for p in path.replace("\\", "/").lstrip("/").split("/") if p not in (".", "..")
    )


def _is_work(path: str) -> bool:
    """False for folders, and for what operating systems, Jupyter and the platforms add."""
    parts = path.split("/")
    receipt = BLACKBOARD.fullmatch(parts[-1].removesuffix(".txt"))
    clutter = parts[-1] in ("", "index.html", "timestamp.txt", "Thumbs.db", "desktop.ini")
    hidden = any(part.startswith((".", "__MACOSX", "__pycache__")) for part in parts)
    return not (receipt or clutter or hidden)
