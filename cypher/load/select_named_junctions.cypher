MATCH (n:{{junction}}) WHERE {{load/is_named_junction}}
WITH n AS item
