MATCH (n:OecStation {scenario: $id})
WHERE n.number >= 0
RETURN properties(n) AS row
ORDER BY n.number
