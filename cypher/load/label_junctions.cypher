// A bare junction becomes the client or site that has its id, if this overwrites nothing.
UNWIND range(0, size($ids) - 1) AS i
WITH $ids[i] AS id, $properties[i] AS row
MATCH (n:{{junction}} {{{junctionId}}: id})
WHERE size(labels(n)) = 1 AND {{load/is_named_junction}}
  AND NOT EXISTS { (:{{label}} {{{id}}: id}) } AND coalesce(n.{{id}}, id) = id
  AND all(name IN keys(row) WHERE n[name] IS NULL OR n[name] = row[name])
SET n:{{label}}, n.{{id}} = id
