// What did each station receive?
// $plan: The plan's id. Default: latest
// Where they apply: cost, carbon_kg
MATCH (p:OecPlan {id: $plan})
MATCH (r:OecRoute {plan: p.id})
USING INDEX r:OecRoute(plan)
WHERE r.station IS NOT NULL
// A route of release 0.1.0 lacks its Mb and its seconds, which follow from its group and its steps.
MATCH (g:OecGroup {scenario: p.scenario, number: r.group})
USING INDEX g:OecGroup(scenario, number)
WITH r, r.count * CASE r.processed_by WHEN 'ground' THEN g.raw_mb ELSE g.processed_mb END AS size_mb
RETURN r.station AS station, sum(r.count) AS delivered, round(sum(coalesce(r.landed_mb, size_mb)), 3) AS received_mb,
  round(sum(coalesce(r.sending_s, last(r.step_ends_s) - last(r.step_starts_s))), 3) AS sending_s,
  CASE WHEN count(r.cost) > 0 THEN round(sum(r.cost), 3) END AS cost,
  CASE WHEN count(r.carbon_kg) > 0 THEN round(sum(r.carbon_kg), 6) END AS carbon_kg
ORDER BY received_mb DESC, station
