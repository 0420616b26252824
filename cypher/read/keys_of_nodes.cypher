RETURN [n IN $nodes | id(n)] AS keys
