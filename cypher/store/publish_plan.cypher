MATCH (s:OecScenario {id: $scenario})
CREATE (p:OecPlan {id: $id})-[:PLAN_OF]->(s)
SET p += $properties, p.stored_at = datetime()
WITH p, s
CALL (p, s) {
  MATCH (old:OecPlan {id: p.continues})
  CREATE (p)-[:CONTINUES {
    at_s: p.replanned_at_s, at_utc: s.start + duration({microseconds: toInteger(round(p.replanned_at_s * 1e6))})
  }]->(old)
}
MATCH (b:OecBooking {plan: $id})
CREATE (b)-[:BOOKING_OF]->(p)
