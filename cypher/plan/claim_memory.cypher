// Fails unless the transaction has room for $count such texts. Neo4j counts each, and keeps one.
UNWIND range(1, $count) AS i
RETURN size(collect($text)) AS count
