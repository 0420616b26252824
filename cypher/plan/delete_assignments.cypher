// An internal id alone could be another relationship's by now, so the type and the run must fit.
// All are found before any goes: Neo4j 5.26 skips some if it deletes while it scans those that the
// same transaction made.
MATCH ()-[r]->() WHERE id(r) IN $keys AND type(r) = $type AND r.runId = $runId
WITH collect(r) AS found
FOREACH (r IN found | DELETE r)
RETURN size(found) AS count
