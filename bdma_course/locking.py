"""One command at a time works on a course, and it first clears up after the last one."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from filelock import FileLock, Timeout

from bdma_course.folder import Course
from bdma_course.marking import clock
from bdma_course.storage import undo


@contextmanager
def exclusive(course: Course) -> Iterator[None]:
    """The operating system holds the lock, so a command that is killed leaves none behind."""
    lock = FileLock(course.root / ".lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        print(f"Waiting for another command that is working on {course.root}", file=sys.stderr)
        lock.acquire()
    try:
        undo.roll_back(course)
        with course.gradebook() as gradebook:
            clock.finish(course.root, gradebook)
            if not (course.root / clock.FILE).exists():  # a course of an earlier release
                clock.set_dates(course.root, gradebook, {})
        yield
    finally:
        lock.release()
