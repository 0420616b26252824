"""The nouns: the problem as stated, the same as arrays, and its solution."""
