MERGE (n:OecSchema {name: 'oecplan'})
ON CREATE SET n.version = $version
