MATCH ()-[r]->() WHERE id(r) IN $keys AND r.runId = $runId
DELETE r
RETURN count(*) AS count
