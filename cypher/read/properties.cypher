// The properties that some nodes have, each with the types of its values.
MATCH (n) WHERE id(n) IN $keys
UNWIND keys(n) AS name
RETURN name, collect(DISTINCT valueType(n[name])) AS types ORDER BY name
