// The ids of nodes with this label, of those with these internal ids.
MATCH (n:{{label}}) WHERE id(n) IN $keys
RETURN collect(n.{{id}}) AS ids
