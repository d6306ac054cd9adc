// By id, or else the newest of that name.
MATCH (s:OecScenario)
WHERE s.id = $id OR s.name = $name
RETURN properties(s) AS row
ORDER BY s.id = $id DESC, s.stored_at DESC
LIMIT 1
