MATCH (plan:SitingPlan)
RETURN plan.name AS name, plan.runId IS NOT NULL AS stored ORDER BY name
