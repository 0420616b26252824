UNWIND range(0, size($ids) - 1) AS i
MERGE (n:{{label}} {{{id}}: $ids[i]})
SET n += $properties[i]
