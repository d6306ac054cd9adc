// How long do services take to reach the ground?
// $plan: The plan's id. Default: latest
MATCH (p:OecPlan {id: $plan})-[:PLAN_OF]->(s:OecScenario)
// In a timeline each service has its own latency, from its image to the end of its downlink. By cycles this is empty.
CALL (p, s) {
  MATCH (r:OecRoute {plan: p.id})
  USING INDEX r:OecRoute(plan)
  WHERE r.delivered_s IS NOT NULL
  WITH r.group AS number, collect(r) AS routes
  MATCH (g:OecGroup {scenario: s.id, number: number})
  USING INDEX g:OecGroup(scenario, number)
  WITH g, routes, COLLECT {
    UNWIND range(0, coalesce(size(g.capture_count), 0) - 1) AS run
    UNWIND range(0, g.capture_count[run] - 1) AS image
    RETURN g.capture_start_s[run] + image * g.capture_interval_s[run]
  } AS taken_s
  UNWIND routes AS r
  UNWIND range(r.first_service - g.first_service, r.last_service - g.first_service) AS image
  // An image whose time is not known counts as taken when its cycle begins.
  WITH round(r.delivered_s - coalesce(taken_s[image], g.cycle * s.cycle_s), 3) AS latency_s
  ORDER BY latency_s
  RETURN collect(latency_s) AS timed_s
}
CALL (p) {
  MATCH (r:OecRoute {plan: p.id})
  USING INDEX r:OecRoute(plan)
  WITH r.delivered_cycle - r.cycle AS cycles, sum(r.count) AS services
  WITH collect({cycles: cycles, services: services}) AS bins, sum(services) AS delivered
  UNWIND bins AS bin
  WITH delivered, bin.cycles AS cycles,
    reduce(total = 0, other IN [b IN bins WHERE b.cycles <= bin.cycles] | total + other.services) AS within
  // The nearest rank: the least latency that this share of the delivered services does not exceed.
  UNWIND [percentile IN [25, 50, 75, 90, 95, 99, 100] WHERE 100 * within >= percentile * delivered] AS percentile
  RETURN percentile, (percentile * delivered + 99) / 100 AS rank, min(cycles) AS cycles, min(within) AS within
}
WITH *, timed_s[rank - 1] AS ranked_s
RETURN percentile, cycles AS latency_cycles, coalesce(ranked_s, cycles * s.cycle_s) AS latency_s,
  CASE WHEN ranked_s IS NULL THEN within ELSE size([each IN timed_s WHERE each <= ranked_s]) END AS services_within
ORDER BY percentile
