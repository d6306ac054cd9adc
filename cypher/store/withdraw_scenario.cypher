MATCH (s:OecScenario {id: $id})
DETACH DELETE s
