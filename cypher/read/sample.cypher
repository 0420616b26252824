// One row if the type is in use. `siting load` marks the links of a network.
MATCH ()-[r:{{type}}]->()
RETURN r.network = true AS network LIMIT 1
