UNWIND $rows AS element
MATCH ()-[s]->()
WHERE elementId(s) = element AND s.plan = $id
DELETE s
