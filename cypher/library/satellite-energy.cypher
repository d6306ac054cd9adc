// How much energy does a satellite spend in each cycle?
// $plan: The plan's id. Default: latest
// $satellite: The satellite's name.
// Where they apply: idle_j
MATCH (p:OecPlan {id: $plan})-[:PLAN_OF]->(s:OecScenario)
MATCH (satellite:OecSatellite {scenario: s.id, name: $satellite})
OPTIONAL MATCH (u:OecUsage {plan: p.id})
USING INDEX u:OecUsage(plan)
WHERE u.resource = 'energy' AND u.name = $satellite
WITH s, collect(u {.cycle, .process_j, .transmit_j, .used_j, .utilisation, .sunlit_s, .level_j, .idle_j}) AS spent
// A row of nothing for each cycle, so that the idle ones show too.
UNWIND spent + [cycle IN range(0, s.cycles - 1) | {cycle: cycle}] AS row
RETURN row.cycle AS cycle, round(sum(row.process_j), 3) AS process_j, round(sum(row.transmit_j), 3) AS transmit_j,
  round(sum(row.used_j), 3) AS used_j, round(100 * sum(row.utilisation), 2) AS used_pct,
  round(max(row.sunlit_s), 1) AS sunlit_s, round(max(row.level_j), 3) AS level_j,
  round(max(row.idle_j), 3) AS idle_j
ORDER BY cycle
