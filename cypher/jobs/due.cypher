// The job that a worker should take next; with $element, that job if it should still be taken.
// Anyone can write these properties. One of the wrong type compares as null and makes its job due,
// so that the job is reported as faulty and does not wait for ever.
WITH datetime.realtime() AS now
MATCH (job:SitingJob)
WHERE ($element IS NULL OR elementId(job) = $element)
  AND NOT elementId(job) IN $passedOver
  AND CASE
    WHEN job.status IN ['done', 'failed', 'cancelled'] THEN false
    WHEN job.status = 'running' THEN coalesce(job.leaseUntil <= now, true)
    WHEN job.cancel = true THEN true
    ELSE coalesce(job.runAt <= coalesce($until, now), true)
  END
RETURN elementId(job) AS element, properties(job) AS properties, now
ORDER BY coalesce(job.runAt, now)
LIMIT 1
