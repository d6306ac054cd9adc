MATCH (r:OecRoute {plan: $id})
RETURN [r.group, r.count, r.step_cycles, r.step_nodes, r.step_targets] AS row
ORDER BY r.number
