// How does a plan differ from another?
// $plan: The plan's id. Default: latest
// $baseline: The id of the plan to compare it with. Default: previous
MATCH (p:OecPlan {id: $plan}), (b:OecPlan {id: $baseline})
CALL (p, b) {
  WITH ['services', 'delivered', 'rejected', 'processed_in_orbit', 'saving_pct', 'ground_energy_j',
    'satellite_energy_j'] AS figures
  UNWIND range(0, size(figures) - 1) AS place
  RETURN place - size(figures) AS place, figures[place] AS figure,
    b[figures[place]] AS before, p[figures[place]] AS after
  UNION ALL
  UNWIND [[b.id, 1, 0], [p.id, 0, 1]] AS side
  MATCH (r:OecRoute {plan: side[0]})
  USING INDEX r:OecRoute(plan)
  WITH r.processed_by AS name, sum(side[1] * r.count) AS before, sum(side[2] * r.count) AS after
  WHERE before <> after
  RETURN size(name) AS place, 'processed by ' + name AS figure, before, after
}
WITH place, figure,
  [value IN [before, after, after - before] | CASE WHEN value IS :: FLOAT THEN round(value, 3) ELSE value END] AS values
RETURN figure, values[0] AS baseline, values[1] AS plan, values[2] AS change
ORDER BY place, figure
