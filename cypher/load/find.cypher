// The internal id of each node, or -1.
UNWIND $ids AS id
OPTIONAL MATCH (n:{{label}} {{{id}}: id})
RETURN collect(coalesce(id(n), -1)) AS keys
