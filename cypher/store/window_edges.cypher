// The edges that leave the given cycles. One record a type, as a record costs more than its contents.
UNWIND $cycles AS cycle
MATCH (a:OecNode {scenario: $id, cycle: cycle})-[e:TRANSMIT|STORE|PROCESS|FINISH]->(b)
USING INDEX a:OecNode(scenario, cycle)
WHERE b:OecNode AND b.scenario = $id AND a.key >= 0 AND b.key >= 0
RETURN type(e) AS type, collect([a.key, b.key, e.capacity_mb, e.energy_j_per_mb]) AS rows
