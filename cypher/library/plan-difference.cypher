// How does a plan differ from another?
// $plan: The plan's id. Default: latest
// $baseline: The id of the plan to compare it with. Default: previous
MATCH (p:OecPlan {id: $plan}), (b:OecPlan {id: $baseline})
CALL (p, b) {
  WITH any(x IN [p, b] WHERE x.objective <> 'saving' OR x.offered_value <> x.services
    OR coalesce(x.cost, x.carbon_kg) IS NOT NULL OR EXISTS { (:OecProduct {scenario: x.scenario}) }) AS is_mission
  WITH ['services', 'delivered', 'rejected', 'processed_in_orbit', 'saving_pct', 'ground_energy_j',
    'satellite_energy_j']
    + [key IN ['total_energy_j', 'total_energy_change_pct'] WHERE coalesce(p[key], b[key]) IS NOT NULL]
    + [key IN ['delivered_value', 'latency_s', 'cost', 'carbon_kg']
      WHERE is_mission AND coalesce(p[key], b[key]) IS NOT NULL]
    + [key IN ['passes', 'booked_min'] WHERE coalesce(p[key], b[key]) IS NOT NULL] AS figures
  UNWIND range(0, size(figures) - 1) AS place
  RETURN place - size(figures) AS place, figures[place] AS figure,
    b[figures[place]] AS before, p[figures[place]] AS after
  UNION ALL
  UNWIND [[b.id, 1, 0], [p.id, 0, 1]] AS side
  MATCH (r:OecRoute {plan: side[0]})
  USING INDEX r:OecRoute(plan)
  UNWIND coalesce(r.processors, [r.processed_by]) AS name
  WITH DISTINCT side, r, name
  WITH name, sum(side[1] * r.count) AS before, sum(side[2] * r.count) AS after
  WHERE before <> after
  RETURN size(name) AS place, 'processed by ' + name AS figure, before, after
}
WITH *, CASE figure WHEN 'carbon_kg' THEN 6 ELSE 3 END AS decimals
WITH place, figure,
  [x IN [before, after, after - before] | CASE WHEN x IS :: FLOAT THEN round(x, decimals) ELSE x END] AS values
RETURN figure, values[0] AS baseline, values[1] AS plan, values[2] AS change
ORDER BY place, figure
