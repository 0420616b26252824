// The next page of internal ids of the nodes or relationships that the selection calls `item`.
// They are integers, which travel far faster than element ids. Both kinds are reused once their
// owner is deleted, so whatever uses one in a later transaction checks what it finds.
{{selection}}
WITH item WHERE id(item) > $after
WITH item ORDER BY item LIMIT $limit
RETURN collect(id(item)) AS keys
