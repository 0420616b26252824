MATCH (run:SitingRun) WHERE ($name IS NULL OR run.name = $name) AND {{plan/is_run}}
RETURN run.runId AS run_id, run.name AS name,
       EXISTS { (:SitingPlan {name: run.name, runId: run.runId}) } AS current,
       toString(run.writtenAt) AS written_at, run.status AS status, run.radius AS radius,
       run.lowerBound AS lower_bound, run.k AS k, size(run.sites) AS clusters,
       size(run.outliers) AS outliers, run.relationships AS relationships,
       run.readMillis AS read_millis, run.computeMillis AS compute_millis,
       run.writeMillis AS write_millis, run.unit AS unit,
       coalesce(run.objective, 'longest') AS objective, coalesce(run.value, run.radius) AS value,
       coalesce(run.bound, run.lowerBound) AS bound
ORDER BY run.writtenAt DESC
