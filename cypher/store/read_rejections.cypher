MATCH (n:OecRejection {plan: $id})
RETURN properties(n) AS row
ORDER BY n.number
