// How long do the images of each region take to reach the ground?
// $plan: The plan's id. Default: latest
// Where they apply: product
MATCH (p:OecPlan {id: $plan})-[:PLAN_OF]->(s:OecScenario)
MATCH (r:OecRoute|OecRejection {plan: p.id})
MATCH (g:OecGroup {scenario: s.id, number: r.group})-[:IN_REGION]->(region:OecRegion)
USING INDEX g:OecGroup(scenario, number)
// A rejection has no latency. A route of release 0.1.0 has only its cycles.
WITH region, r, coalesce(r.latency_s, (r.delivered_cycle - r.cycle) * s.cycle_s) AS latency_s
WITH region.name AS region, r.product AS product, sum(r.count) AS services,
  sum(CASE WHEN r:OecRoute THEN r.count END) AS delivered,
  sum(r.count * latency_s) AS total_s, max(coalesce(r.longest_latency_s, latency_s)) AS longest_s
RETURN region, product, services, delivered,
  round(total_s / nullIf(delivered, 0), 1) AS latency_s, round(longest_s, 1) AS longest_s
ORDER BY region, product
