MATCH (n:OecEdit {plan: $id})
RETURN properties(n) AS row
ORDER BY n.number
