"""What the heuristics and the bounds have in common."""
