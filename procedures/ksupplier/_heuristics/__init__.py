"""Primal heuristics. They find legal plans, and prove nothing."""
