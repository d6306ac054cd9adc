UNWIND $cycles AS cycle
MATCH (a:OecNode {scenario: $id, cycle: cycle})-[e:TRANSMIT|STORE|PROCESS|FINISH]->(b)
USING INDEX a:OecNode(scenario, cycle)
WHERE b:OecNode AND b.scenario = $id
DELETE e
