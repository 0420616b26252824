"""Everything that is sent to Neo4j: datasets come out of it, and plans and tables go in."""
