// The edges that leave the given cycles. One record a type, as a record costs more than its contents.
// The CASE keeps the planner from starting at `b`, which would read the whole scenario for each cycle.
UNWIND $cycles AS cycle
MATCH (a:OecNode {scenario: $id, cycle: cycle})-[e:TRANSMIT|STORE|PROCESS|FINISH]->(b)
USING INDEX a:OecNode(scenario, cycle)
WHERE CASE WHEN b:OecNode THEN b.scenario = $id AND a.key >= 0 AND b.key >= 0 END
RETURN type(e) AS type, collect([a.key, b.key, e.capacity_mb, e.energy_j_per_mb, e.station]) AS rows
