"""The files that a course folder keeps beside nbgrader's database."""
