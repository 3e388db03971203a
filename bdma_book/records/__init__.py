"""What a run leaves behind, our published results, and how two sets of results differ."""
