// How long do services take to reach the ground?
// $plan: The plan's id. Default: latest
MATCH (p:OecPlan {id: $plan})-[:PLAN_OF]->(s:OecScenario)
MATCH (r:OecRoute {plan: p.id})
USING INDEX r:OecRoute(plan)
WITH s, r.delivered_cycle - r.cycle AS cycles, sum(r.count) AS services
WITH s, collect({cycles: cycles, services: services}) AS bins, sum(services) AS delivered
UNWIND bins AS bin
WITH s, delivered, bin.cycles AS cycles,
  reduce(total = 0, other IN [b IN bins WHERE b.cycles <= bin.cycles] | total + other.services) AS within
// The nearest rank: the least latency that this share of the delivered services does not exceed.
UNWIND [percentile IN [25, 50, 75, 90, 95, 99, 100] WHERE 100 * within >= percentile * delivered] AS percentile
RETURN percentile, min(cycles) AS latency_cycles, min(cycles * s.cycle_s) AS latency_s, min(within) AS services_within
ORDER BY percentile
