// What a library query's parameters are checked against.
MATCH (p:OecPlan {id: $plan})
RETURN p.services AS services, p.planner AS planner,
  COLLECT { MATCH (s:OecSatellite {scenario: p.scenario}) RETURN s.name ORDER BY s.number } AS satellites
