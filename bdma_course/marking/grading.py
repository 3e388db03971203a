"""Filing submissions where nbgrader looks for them, and autograding them one by one."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

import nbformat
from nbgrader.converters import Autograde
from nbgrader.utils import is_solution

from bdma_course.folder import Course
from bdma_course.intake.collect import Arrival, collect
from bdma_course.intake.identity import identify, is_filed
from bdma_course.intake.owners import Owner
from bdma_course.marking import deadlines
from bdma_course.marking.cells import identifiers
from bdma_course.marking.marks import marks_of
from bdma_course.storage import flags, uploads
from bdma_course.storage.uploads import Upload
from bdma_lib.files import write_atomically

OUTDATED = "marks were entered by hand for an earlier version; check them"


def grade(
    course: Course, submissions: Path, received: datetime | None = None
) -> Iterator[flags.Key]:
    """Grade all that can be graded, flag the rest, and yield each as it is done.

    Args:
        received: When a single file came, or those of many that are new and have no date.
    """
    if course.root.is_relative_to(submissions.resolve()):
        raise ValueError(f"{submissions} contains the course; keep submissions in their own folder")
    answers = {}
    for assignment in course.assignments:
        source = nbformat.read(course.notebook("source", assignment), as_version=4)
        answers[assignment] = {
            s for cell in filter(is_solution, source.cells) for s in identifiers(cell)
        }
    batch: dict[flags.Key, list[Arrival]] = defaultdict(list)
    arrivals = collect(submissions, answers)
    identify(course, arrivals)
    is_named = len(arrivals) == 1 and not arrivals[0].owner.platform  # by the teacher
    seen = {(each.student, each.digest) for each in uploads.load(course.root)}
    for arrival in arrivals:
        is_new = not arrival.owner.when and (arrival.student, _digest(arrival)) not in seen
        if received and (is_new or len(arrivals) == 1):
            arrival.owner = arrival.owner.dated(str(received))
        batch[arrival.student, arrival.assignment].append(arrival)
    known = flags.load(course.root)
    for assignment in {assignment for _, assignment in batch if assignment}:
        course.release(assignment)  # so that an edited test counts
    for student, assignment in batch:  # a nameless or unrecognized file may have come back mended
        known.pop((student, ""), None)
        known.pop(("", assignment), None)
    for key, arrivals in sorted(batch.items()):
        known[key] = _grade_one(course, arrivals, OUTDATED in known.get(key, []), is_named)
        flags.save(course.root, known)
        yield key


def _grade_one(
    course: Course, arrivals: list[Arrival], outdated: bool, is_named: bool
) -> list[str]:
    """Grade one student's files for one assignment, and return the flags."""
    student, assignment = key = arrivals[0].student, arrivals[0].assignment
    past, path = uploads.of(course.root, *key), course.notebook("submitted", assignment, student)
    if path.exists() and not uploads.counting(past):  # it was filed before uploads were kept
        uploads.keep_file(course.root, *key, path.name, path.read_bytes())
    usable = sorted((each for each in arrivals if each.notebook), key=_by_date)
    latest = usable[-1] if usable and (is_named or not _is_superseded(usable[-1], past)) else None
    for each in arrivals:
        uploads.keep_file(course.root, *key, each.path, each.data)
        owner = _dated(each, past) if each is latest else each.owner
        uploads.add(course.root, Upload(*key, owner, each.path, _digest(each), each is latest))

    found = [arrival.flag for arrival in arrivals if arrival.flag]
    if len(usable) > 1:
        found.append(_choice(usable))
    is_changed = latest is not None and not is_filed(path, latest)
    if outdated or (is_changed and _marked_by_hand(course, *key)):
        found.append(OUTDATED)
    if latest is None:
        if path.exists():
            other = "a later upload" if usable else "an earlier file"
            found.append(f"the marks are those of {other}")
        return found
    old_score = marks_of(course.layout, *key).score if path.exists() else None
    write_atomically(path, nbformat.writes(latest.notebook).encode())
    when, before = _dated(latest, past).when, uploads.counting(past)
    if when:
        write_atomically(path.with_name("timestamp.txt"), when.encode())
    elif before and before.owner.when:
        path.with_name("timestamp.txt").unlink(missing_ok=True)
    if before and before.digest != _digest(latest):
        if when and not latest.owner.when:
            found.append(f"{latest.path} has no date and counts as of {when}; see --received")
        if not (latest.owner.platform or before.owner.platform) and before.path != latest.path:
            found.append(f"{latest.path} takes the place of {before.path}")
    try:
        course.convert(Autograde, assignment, student)
    except RuntimeError as error:
        return [*found, str(error)]
    if old_score is not None and (score := marks_of(course.layout, *key).score) != old_score:
        found.append(f"grading again changed the mark from {old_score:g} to {score:g}")
    return found


def _digest(arrival: Arrival) -> str:
    return uploads.digest(arrival.data)


def _by_date(arrival: Arrival) -> tuple[object, ...]:
    return arrival.owner.when, arrival.owner.serial, arrival.changed, not arrival.owner.late


def _choice(usable: list[Arrival]) -> str:
    """The flag for several notebooks, of which the last is marked."""
    names, last = ", ".join(each.path for each in usable), usable[-1]
    is_tie = _by_date(usable[-2]) == _by_date(last)
    if is_tie or any(each.owner.unread for each in usable):
        return f"the order of {names} is unknown; only one was marked: {last.path}"
    return f"of {names}, only the latest was marked: {last.path}"


def _is_superseded(arrival: Arrival, past: list[Upload]) -> bool:
    """An old download may be graded again. Where no date decides, a file seen before is older."""
    if (now := uploads.counting(past)) is None:
        return False
    if (arrival.path, _digest(arrival)) == (now.path, now.digest):
        return False
    if arrival.owner.late and not now.owner.late and any(e.path == arrival.path for e in past):
        return True  # the teacher has excused it since
    if arrival.owner.serial and now.owner.serial and arrival.owner.serial != now.owner.serial:
        return arrival.owner.serial < now.owner.serial
    if arrival.owner.when and now.owner.when and arrival.owner.when != now.owner.when:
        return arrival.owner.when < now.owner.when
    return now.digest != _digest(arrival) and any(each.digest == _digest(arrival) for each in past)


def _dated(arrival: Arrival, past: list[Upload]) -> Owner:
    """A file with no date has the one that it had before, and is else no earlier than the last."""
    owner, same = arrival.owner, [each for each in past if each.digest == _digest(arrival)]
    before = uploads.counting(same) or (None if owner.serial else uploads.counting(past))
    if owner.when or before is None or (owner.serial and owner.late != before.owner.late):
        return owner  # the platform's newest word counts
    return owner._replace(when=before.owner.when, late=owner.late or before.owner.late)


def _marked_by_hand(course: Course, student: str, assignment: str) -> bool:
    with course.gradebook() as gradebook:
        work = deadlines.submission(gradebook, student, assignment)
        marks = [grade for notebook in work.notebooks for grade in notebook.grades] if work else []
        return any(mark.manual_score is not None for mark in marks)
