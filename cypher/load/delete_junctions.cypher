// A junction of a layer goes with its last link, unless someone has added anything to it.
UNWIND $ids AS id
MATCH (n:{{label}} {sitingOrigin: id})
WHERE NOT EXISTS { (n)--() } AND size(labels(n)) = 1 AND all(name IN keys(n) WHERE name IN $ours)
DELETE n
