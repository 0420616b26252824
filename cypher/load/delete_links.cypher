MATCH ()-[r]->() WHERE id(r) IN $keys
DELETE r
