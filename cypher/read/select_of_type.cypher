{{selection}}
WITH item WHERE type(item) = $type
