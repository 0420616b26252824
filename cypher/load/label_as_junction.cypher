// A client or site that a network names becomes that junction, if this overwrites nothing.
UNWIND range(0, size($ids) - 1) AS i
WITH $ids[i] AS id, $properties[i] AS row
MATCH (n:{{label}} {{{id}}: id})
WHERE NOT EXISTS { (:{{junction}} {{{junctionId}}: id}) } AND coalesce(n.{{junctionId}}, id) = id
  AND all(name IN keys(row) WHERE n[name] IS NULL OR n[name] = row[name])
SET n:{{junction}}, n.{{junctionId}} = id
