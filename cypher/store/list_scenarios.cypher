MATCH (s:OecScenario)
RETURN s.id AS id
ORDER BY s.stored_at DESC
LIMIT 5
