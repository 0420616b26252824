{{selection}}
RETURN count(item) AS count
