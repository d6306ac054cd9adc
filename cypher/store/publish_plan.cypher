MATCH (s:OecScenario {id: $scenario})
CREATE (p:OecPlan {id: $id})-[:PLAN_OF]->(s)
SET p += $properties, p.stored_at = datetime()
WITH p
MATCH (b:OecBooking {plan: $id})
CREATE (b)-[:BOOKING_OF]->(p)
