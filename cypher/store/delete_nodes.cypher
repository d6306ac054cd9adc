UNWIND $rows AS element
MATCH (n)
WHERE elementId(n) = element AND $id IN [n.plan, n.scenario]
DETACH DELETE n
