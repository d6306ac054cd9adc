MATCH (u:OecUsage {plan: $id})
WHERE u.price IS NOT NULL
RETURN [u.resource, u.cycle, u.name, coalesce(u.to, u.name), u.price, u.station] AS row
