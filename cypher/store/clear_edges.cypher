UNWIND $cycles AS cycle
MATCH (:OecNode {scenario: $id, cycle: cycle})-[e:TRANSMIT|STORE|PROCESS|FINISH]->(b)
WHERE b:OecNode AND b.scenario = $id
DELETE e
