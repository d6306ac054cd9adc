UNWIND $cycles AS cycle
MATCH (a:OecNode {scenario: $id, cycle: cycle})-[e:TRANSMIT|STORE|PROCESS|FINISH]->(b)
USING INDEX a:OecNode(scenario, cycle)
WHERE CASE WHEN b:OecNode THEN b.scenario = $id END  // as in window_edges
DELETE e
