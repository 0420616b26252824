// A run that the user has linked to a node of their own stays, and so does that link.
MATCH (run:SitingRun {name: $name})
WHERE NOT EXISTS { (run)--(other) WHERE NOT other:SitingJob }
DETACH DELETE run
