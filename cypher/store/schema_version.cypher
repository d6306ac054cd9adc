MATCH (n:OecSchema {name: 'oecplan'})
RETURN n.version AS version
