{{selection}}
RETURN DISTINCT type(item) AS name ORDER BY name
