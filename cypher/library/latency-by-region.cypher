// How long do the images of each region take to reach the ground?
// $plan: The plan's id. Default: latest
// Where they apply: product
MATCH (p:OecPlan {id: $plan})-[:PLAN_OF]->(s:OecScenario)
MATCH (r:OecRoute|OecRejection {plan: p.id})
MATCH (g:OecGroup {scenario: s.id, number: r.group})-[:IN_REGION]->(region:OecRegion)
USING INDEX g:OecGroup(scenario, number)
// A rejection has no latency. A route of release 0.1.0 has only its cycles or, in a timeline, the second it lands.
CALL (s, g, r) {
  WITH * WHERE r.latency_s IS NULL AND r.delivered_s IS NOT NULL
  WITH *, COLLECT {
    UNWIND range(0, coalesce(size(g.capture_count), 0) - 1) AS run
    UNWIND range(0, g.capture_count[run] - 1) AS image
    RETURN g.capture_start_s[run] + image * g.capture_interval_s[run]
  } AS taken_s
  UNWIND range(r.first_service - g.first_service, r.last_service - g.first_service) AS image
  WITH r.delivered_s - coalesce(taken_s[image], g.cycle * s.cycle_s) AS latency_s
  RETURN avg(latency_s) AS mean_s, max(latency_s) AS most_s
}
WITH region, r, most_s, coalesce(r.latency_s, mean_s, (r.delivered_cycle - r.cycle) * s.cycle_s) AS latency_s
WITH region.name AS region, r.product AS product, sum(r.count) AS services,
  sum(CASE WHEN r:OecRoute THEN r.count END) AS delivered,
  sum(r.count * latency_s) AS total_s, max(coalesce(r.longest_latency_s, most_s, latency_s)) AS longest_s
RETURN region, product, services, delivered,
  round(total_s / nullIf(delivered, 0), 1) AS latency_s, round(longest_s, 1) AS longest_s
ORDER BY region, product
