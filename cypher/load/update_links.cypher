UNWIND range(0, size($keys) - 1) AS i
MATCH ()-[r]->() WHERE id(r) = $keys[i]
SET r.{{weight}} = $lengths[i]
