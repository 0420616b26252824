"""The values of `method`, and their steps: a first plan, questions to ask on the way, and ties."""
