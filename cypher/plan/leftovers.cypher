MATCH (leftover:SitingLeftover {name: $name}) WHERE {{plan/is_leftover}}
RETURN leftover.runId AS runId, leftover.relationshipType AS type
