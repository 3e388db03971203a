"""What is handed out: the student versions, the wheel, and the check before handing in."""
