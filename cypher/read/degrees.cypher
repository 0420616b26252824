MATCH (a) WHERE id(a) IN $keys
RETURN collect(id(a)) AS keys, collect(COUNT { (a){{left}}[:{{type}}]{{right}}() }) AS degrees
