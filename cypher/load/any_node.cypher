MATCH (n:{{label}}) RETURN true AS found LIMIT 1
