"""What the teacher takes away: the gradebook, the summary and the feedback pages."""
