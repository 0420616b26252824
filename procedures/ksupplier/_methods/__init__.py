"""The values of `method`. Each builds a first plan and then runs a portfolio of searches."""
