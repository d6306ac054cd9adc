RETURN {
  label: COLLECT { CALL db.labels() YIELD label RETURN label },
  `relationship type`: COLLECT { CALL db.relationshipTypes() YIELD relationshipType RETURN relationshipType },
  property: COLLECT { CALL db.propertyKeys() YIELD propertyKey RETURN propertyKey }
} AS names
