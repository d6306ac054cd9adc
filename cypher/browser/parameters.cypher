// What the favourites need, as Browser knows no defaults.
OPTIONAL MATCH (p:OecPlan)
WITH p ORDER BY p.stored_at DESC LIMIT 2
WITH collect(p) AS plans
OPTIONAL MATCH (r:OecRoute {plan: plans[0].id, number: 0})
RETURN plans[0].id AS plan, plans[0].scenario AS scenario, plans[1].id AS baseline,
  r.source AS satellite, 0 AS service, 10 AS limit
