"""Showing and saving plans: reports, exports and comparisons."""
