"""For the chapters beyond the paper: other test problems, tuning, and users' tables."""
