"""From the graph to a dataset."""
