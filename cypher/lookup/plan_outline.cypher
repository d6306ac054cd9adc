// What a library query's parameters are checked against, and what explains an empty answer.
MATCH (p:OecPlan {id: $plan})
RETURN p {
  .services, .delivered, .planner, .timeline, .objective, .delivered_bound,
  satellites: COLLECT { MATCH (s:OecSatellite {scenario: p.scenario}) RETURN s.name ORDER BY s.number }
} AS outline
