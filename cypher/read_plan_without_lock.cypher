// The plan named $name, whole or not at all. No rows means that a writer got in between, so run
// it again; if that goes on, the plan is gone or has lost relationships, and `siting verify` tells.
MATCH (plan:SitingPlan {name: $name})
WITH plan.runId AS runId
MATCH (run:SitingRun {runId: runId})
WITH runId, run.relationshipType AS type, run.relationships AS written,
     coalesce(run.clientIdProperty, 'id') AS clientId, coalesce(run.facilityIdProperty, 'id') AS siteId
WHERE type IS NOT NULL
// Naming the type, as in [assignment:ASSIGNED_TO], makes it faster on a large graph. Do not use
// $(type): Neo4j 2026.08 then pairs relationships with the wrong nodes.
MATCH (client)-[assignment]->(facility) WHERE type(assignment) = type AND assignment.runId = runId
WITH runId, written,
     [client[clientId], facility[siteId], assignment.cluster, assignment.distance] AS row
WHERE row[2] IS NOT NULL AND row[3] IS NOT NULL
WITH runId, written, collect(row) AS rows
WHERE size(rows) = written
UNWIND rows AS row
RETURN row[0] AS client, row[1] AS facility, row[2] AS cluster, row[3] AS distance, runId;
