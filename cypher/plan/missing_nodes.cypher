// The ids of those nodes that are no longer where they were read.
UNWIND range(0, size($keys) - 1) AS i
OPTIONAL MATCH (n) WHERE id(n) = $keys[i]
  AND n[$idProperty] = $ids[i] AND ($label IS NULL OR $label IN labels(n))
WITH i WHERE n IS NULL
RETURN collect($ids[i]) AS ids
