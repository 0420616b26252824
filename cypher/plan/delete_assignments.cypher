// An internal id alone could be another relationship's by now, so the type and the run must fit.
MATCH ()-[r]->() WHERE id(r) IN $keys AND type(r) = $type AND r.runId = $runId
DELETE r
RETURN count(*) AS count
