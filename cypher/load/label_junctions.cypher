// A bare junction of a loaded network becomes the client or site that has its id.
UNWIND $ids AS id
MATCH (n:Junction {{{junctionId}}: id})
WHERE size(labels(n)) = 1 AND EXISTS { (n)-[:{{type}} {network: true}]-() }
  AND NOT EXISTS { (:{{label}} {{{id}}: id}) }
SET n:{{label}}, n.{{id}} = id
