MATCH (s:OecScenario {id: $scenario})
CREATE (p:OecPlan {id: $id})-[:PLAN_OF]->(s)
SET p += $properties, p.stored_at = datetime()
