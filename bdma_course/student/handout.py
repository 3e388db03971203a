"""What students get beside their notebooks: a wheel with no solution in it, and instructions."""

import base64
import csv
import hashlib
import io
import re
import zipfile
from importlib import metadata
from pathlib import Path

import nbformat

from bdma_course.student.release import ASSIGNMENTS, TOP, student_version
from bdma_lib import __version__
from bdma_lib.files import write_atomically

WHEEL = f"bdma_lib-{__version__}-py3-none-any.whl"
EXTRAS = ("chapters", "course")  # a student needs these, and so the wheel always asks for them


def write_handout(folder: Path) -> list[Path]:
    page = Path(__file__).with_suffix(".html").read_text(encoding="utf-8")
    write_atomically(folder / "handout.html", page.replace("WHEEL", WHEEL).encode())
    write_atomically(folder / WHEEL, wheel(_book()))
    return [folder / "handout.html", folder / WHEEL]


def wheel(more: dict[str, bytes]) -> bytes:
    """A wheel is a zip of the code and any `more` files, with a folder that describes them."""
    files, about = _code() | more, f"bdma_lib-{__version__}.dist-info"
    installed = metadata.distribution("bdma-lib")
    tags = "Wheel-Version: 1.0\nGenerator: bdma\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
    files[f"{about}/WHEEL"], files[f"{about}/METADATA"] = tags.encode(), _description(installed)
    for name in "entry_points.txt", "licenses/LICENSE":
        files[f"{about}/{name}"] = (installed.read_text(name) or "").encode()
    record, packed = io.StringIO(), io.BytesIO()
    for name, data in files.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip("=")
        csv.writer(record).writerow([name, f"sha256={digest}", len(data)])
    files[f"{about}/RECORD"] = f"{record.getvalue()}{about}/RECORD,,\n".encode()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return packed.getvalue()


def _code() -> dict[str, bytes]:
    packages = [TOP / name for name in ("bdma_lib", "bdma_book", "bdma_course")]
    found = [path for package in packages for path in sorted(package.rglob("*"))]
    return {
        path.relative_to(TOP).as_posix(): path.read_bytes()
        for path in found
        if path.suffix in (".py", ".js", ".css", ".html", ".json", ".csv", ".txt")
        and not path.is_relative_to(TOP / "bdma_book/original")
    }


def _book() -> dict[str, bytes]:
    """The book's sources. Only what is named here gets in, and the assignments are blank."""
    top = ASSIGNMENTS.parents[1]
    files: dict[Path, bytes] = {}
    for pattern in (
        "_config.yml",
        "_toc.yml",
        "book/*.md",
        "book/static/*",
        "notebooks/[0-9]*.ipynb",
    ):
        files |= {path: path.read_bytes() for path in sorted(top.glob(pattern))}
    for path in sorted(ASSIGNMENTS.glob("*.ipynb")):
        files[path] = nbformat.writes(student_version(nbformat.read(path, as_version=4))).encode()
    return {
        f"bdma_book/original/{p.relative_to(top).as_posix()}": data for p, data in files.items()
    }


def _description(installed: metadata.Distribution) -> bytes:
    needed = {"jupyterlab"}
    for line in installed.requires or []:
        extra = re.search(r"""(;| and) extra == ['"](\w+)['"]$""", line)
        if not extra or extra[2] in EXTRAS:
            needed.add(line[: extra.start()] if extra else line)
    lines = ["Metadata-Version: 2.1", "Name: bdma-lib", f"Version: {__version__}"]
    lines += [f"Requires-Python: {installed.metadata['Requires-Python']}"]
    return "\n".join([*lines, *(f"Requires-Dist: {line}" for line in sorted(needed)), ""]).encode()
