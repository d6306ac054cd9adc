// Run in a transaction that is never committed. The server frees the lock when its holder's connection ends.
MERGE (n:OecSchema {name: 'oecplan'})
ON CREATE SET n.version = $version
SET n.locked = true
RETURN n.version AS version
