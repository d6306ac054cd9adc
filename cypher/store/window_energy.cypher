UNWIND $cycles AS cycle
MATCH (n:OecNode {scenario: $id, cycle: cycle})
USING INDEX n:OecNode(scenario, cycle)
WHERE n.key >= 0
RETURN collect([n.key, n.energy_j]) AS rows
