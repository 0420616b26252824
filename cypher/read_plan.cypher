// The plan named $name, whole, even while it is being replaced. Setting a property takes the lock
// that writers take, and leaves no change. A user who may only read has read_plan_without_lock.
MATCH (plan:SitingPlan {name: $name})
SET plan._sitingLock = true
REMOVE plan._sitingLock
WITH plan WHERE plan.runId IS NOT NULL
OPTIONAL MATCH (run:SitingRun {runId: plan.runId})
WITH plan.runId AS runId, plan.relationshipType AS type,
     coalesce(run.clientIdProperty, 'id') AS clientId, coalesce(run.facilityIdProperty, 'id') AS siteId
// Naming the type, as in [assignment:ASSIGNED_TO], makes it faster on a large graph. Do not use
// $(type): Neo4j 2026.08 then pairs relationships with the wrong nodes.
MATCH (client)-[assignment]->(facility) WHERE type(assignment) = type AND assignment.runId = runId
RETURN client[clientId] AS client, facility[siteId] AS facility, assignment.cluster AS cluster,
       assignment.distance AS distance, runId;
