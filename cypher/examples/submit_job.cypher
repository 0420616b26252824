// Queue a job, from Browser, cypher-shell or any driver. `siting worker` runs it.
// A property cannot hold a map, so a bound per group is JSON text.
CREATE (:SitingJob {
  id: 'depots',
  name: 'depots',
  k: 2,
  groupProperty: 'kind',
  minPerGroup: '{"rural": 1}'
});
