"""The ways in: Python on frames or on a graph, Cypher scripts and jobs."""
