"""The rules that a graph, a file and a frame all go through, on their way to a dataset.

A source hands over its clients and sites as `Table`s, and its distances or roads as `Links`. All
that is then found, guessed or noted is decided here, so that data reads alike from any source.
"""
