"""The anytime search: lanes that lower the radius, and lanes that raise the proved bound."""
