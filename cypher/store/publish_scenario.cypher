MERGE (s:OecScenario {id: $id})
SET s += $properties, s.stored_at = datetime()
