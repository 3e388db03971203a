"""Running a submitted notebook, and scoring it."""
