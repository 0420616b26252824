MATCH (plan:SitingPlan) WHERE {{plan/is_plan}}
RETURN plan.name AS name, plan.runId IS NOT NULL AS stored ORDER BY name
