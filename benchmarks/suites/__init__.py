"""A suite is a function of a `Bench` that prints a table and judges it against its target."""
