MATCH (leftover:SitingLeftover {name: $name})
RETURN leftover.runId AS runId, leftover.relationshipType AS type
