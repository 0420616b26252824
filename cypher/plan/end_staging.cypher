// A writer that was taken for dead finds this gone, and starts again.
MATCH (plan:SitingPlan {name: $name})
REMOVE plan.staging
