"""Chores that the other folders share: checks, hashes, files, progress and executors."""
