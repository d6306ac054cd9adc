// What was processed on the ground?
// $plan: The plan's id. Default: latest
// Where they apply: product, work_mb
MATCH (p:OecPlan {id: $plan})-[:PLAN_OF]->(s:OecScenario)
MATCH (r:OecRoute {plan: p.id})
USING INDEX r:OecRoute(plan)
WHERE coalesce(last(r.processors), r.processed_by) = 'ground'
WITH s, r.group AS number, r.product AS product, sum(r.count) AS services, min(r.first_service) AS first_service,
  sum(r.ground_mb) AS left_mb
MATCH (g:OecGroup {scenario: s.id, number: number})
USING INDEX g:OecGroup(scenario, number)
// Without stages, the work is the raw size.
WITH *, services * g.raw_mb AS raw_mb, CASE WHEN g.stages <> '' THEN left_mb END AS work_mb
RETURN g.source AS source, g.cycle AS cycle, services, first_service, round(raw_mb, 3) AS raw_mb,
  round(coalesce(work_mb, raw_mb) * s.ground_j_per_mb, 3) AS ground_energy_j, product, round(work_mb, 3) AS work_mb
ORDER BY first_service
