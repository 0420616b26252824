// A run that the user has linked to a node of their own stays, and so does that link.
MATCH (run:SitingRun {name: $name})
WHERE {{plan/is_run}}
  AND NOT EXISTS { (run)-[link]-(other) WHERE NOT (other:SitingJob AND link:PRODUCED) }
DETACH DELETE run
