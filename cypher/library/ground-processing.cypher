// What was processed on the ground?
// $plan: The plan's id. Default: latest
MATCH (p:OecPlan {id: $plan})-[:PLAN_OF]->(s:OecScenario)
MATCH (r:OecRoute {plan: p.id})
USING INDEX r:OecRoute(plan)
WHERE r.processed_by = 'ground'
WITH s, r.group AS number, sum(r.count) AS services, min(r.first_service) AS first_service
MATCH (g:OecGroup {scenario: s.id, number: number})
USING INDEX g:OecGroup(scenario, number)
RETURN g.source AS source, g.cycle AS cycle, services, first_service, round(services * g.raw_mb, 3) AS raw_mb,
  round(services * g.raw_mb * s.ground_j_per_mb, 3) AS ground_energy_j
ORDER BY first_service
