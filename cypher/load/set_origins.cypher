// An internal id alone could be another node's by now, so the label and the id must fit.
UNWIND range(0, size($keys) - 1) AS i
MATCH (n:{{label}}) WHERE id(n) = $keys[i] AND n.{{id}} = $ids[i]
SET n.sitingOrigin = $origins[i]
