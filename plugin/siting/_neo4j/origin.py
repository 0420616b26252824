"""How a load marks the nodes that no id of the user's names."""

ORIGIN = "sitingOrigin"
"""Its value is `<source>/<which>`, as in `lines/ROAD/10.0 25.0`."""
