MATCH (n) WHERE id(n) = $key
RETURN head([name IN $idProperties WHERE n[name] IS NOT NULL | n[name]] + elementId(n)) AS name
