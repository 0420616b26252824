"""The procedures inside the server: a small jar, and the pipes to the Python that it starts.

The jar knows no siting. It passes a call on, and runs the queries that come back in the caller's
transaction. So the reader, the solver, the writer and every query serve all the ways in.
"""
