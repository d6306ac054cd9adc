MATCH (:OecRoute {plan: $id, number: $route})-[:STARTS_AT]->(start)
MATCH (start)-[:STEP*0.. {plan: $id, route: $route}]->(a)-[s:STEP {plan: $id, route: $route}]->(b)
WITH DISTINCT a, s, b
RETURN labels(a), properties(a), properties(s), labels(b), properties(b)
ORDER BY s.number
