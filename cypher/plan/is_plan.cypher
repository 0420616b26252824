// Whether a write made the node `plan`. A user's node may have the same label. Before its first
// run it has only a name, and after a drop it stays while anything is linked to it or left over.
coalesce(CASE
  WHEN plan.runId IS NOT NULL THEN plan.format IS NOT NULL AND plan.runId =~ {{plan/run_id}}
  WHEN plan.staging IS NOT NULL THEN plan.staging =~ {{plan/run_id}}
  WHEN plan.format IS NULL THEN
    keys(plan) = ['name'] AND labels(plan) = ['SitingPlan'] AND NOT EXISTS { (plan)--() }
  ELSE size(keys(plan)) = 2 OR EXISTS { (plan)--() }
    OR EXISTS { (leftover:SitingLeftover {name: plan.name}) WHERE {{plan/is_leftover}} }
END, false)
