"""The nouns: keys, datasets, groups, plans and errors. Every other layer speaks in these."""
