"""The course: an ordinary nbgrader course, and the checks that its assignments import."""

import bdma_lib  # noqa: F401 (it makes the released names of moved modules importable)
